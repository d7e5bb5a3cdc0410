# The Go workers: a standing pool, or processes that the engine starts.
# shellcheck shell=bash

: "${engines:?}" "${root:?}" "${cache:?}" "${scratch:?}"
declare -A opt

# Comes before the engine's start, since boot-worker inherits its environment from the engine.
start_workers() {
  case ${opt[workers]} in
    pool) start_pool ;;
    process)
      fetch_boot
      PEGASUS_BOOT=$(boot_dir)/container
      export PEGASUS_BOOT PEGASUS_BOOT_SCRATCH=$scratch
      ;;
  esac
}

worker_flags() {
  case ${opt[workers]} in
    pool) echo "--environment_type EXTERNAL --environment_config 127.0.0.1:${opt[worker-port]}" ;;
    process) echo "--environment_type PROCESS --environment_config {\"command\":$(json_word "$engines/boot-worker")}" ;;
  esac
}

start_pool() {
  local program
  if ! is_running worker; then
    require_free_port worker-port
    program=$(worker_program)
    launch worker "$program" worker --listen "127.0.0.1:${opt[worker-port]}"
  fi
  expect worker is_listening "${opt[worker-port]}"
}

worker_program() {
  if [[ -n ${PEGASUS_BIN-} ]]; then
    type -P "$PEGASUS_BIN" || die "PEGASUS_BIN is '$PEGASUS_BIN', which is not a program"
  elif ! type -P pegasus; then
    say "PEGASUS_BIN is not set and pegasus is not on PATH; building $cache/bin/pegasus"
    need go "to build pegasus"
    go -C "$root" build -o "$cache/bin/pegasus" ./cmd/pegasus >&2 || die "could not build ./cmd/pegasus"
    echo "$cache/bin/pegasus"
  fi
}

# Downloads the Go modules that worker_program would need for its build.
fetch_worker_modules() {
  if [[ -z ${PEGASUS_BIN-} ]] && ! type -P pegasus >/dev/null; then
    need go "to build pegasus"
    go -C "$root" list -deps ./cmd/pegasus >/dev/null || die "could not fetch the modules of ./cmd/pegasus"
  fi
}

# json_word TEXT prints a JSON string that a shell neither splits nor takes for a file pattern.
json_word() {
  local i character
  printf '"'
  for ((i = 0; i < ${#1}; i++)); do
    character=${1:i:1}
    case $character in
      [[:space:]] | '"' | \\ | '*' | '?' | '[') printf '\\u%04x' "'$character" ;;
      *) printf %s "$character" ;;
    esac
  done
  printf '"'
}
