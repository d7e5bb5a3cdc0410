# Downloads into the cache: an engine's jars and Beam's boot program.
# shellcheck shell=bash

: "${engine:?}" "${engines:?}" "${root:?}" "${cache:?}"

readonly beam_module=github.com/apache/beam/sdks/v2
readonly copy_dependencies=org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies

# The folder is named after the POM's content, so a changed version is fetched anew.
jar_dir() { echo "$cache/$engine-jars-$(sha256sum <"$engines/$engine/pom.xml" | cut -c 1-12)"; }

boot_dir() {
  local version
  version=$(beam_version)
  echo "$cache/boot-$version"
}

beam_version() {
  grep -oP -m 1 "^\s*(require\s+)?\Q$beam_module\E \Kv\S+" "$root/go.mod" ||
    die "go.mod does not require $beam_module"
}

fetch_jars() { fill_once "$(jar_dir)" "fetching the jars" download_jars; }

fetch_boot() {
  local dir
  dir=$(boot_dir)
  fill_once "$dir" "building Beam's boot program" build_boot
}

download_jars() {
  need mvn "to fetch ${engine^}"
  mvn --batch-mode --no-transfer-progress --strict-checksums --file "$engines/$engine/pom.xml" \
    "$copy_dependencies" -DincludeScope=runtime -DoutputDirectory="$1" -DmarkersDirectory="$1"
}

# With a version, go install neither reads nor changes the checkout's go.mod.
build_boot() {
  need go "to build Beam's boot program"
  GOBIN=$1 go install "$beam_module/go/container@$(beam_version)"
}

# fill_once DIR ACTIVITY FUNCTION has FUNCTION fill a folder that becomes DIR only on success.
fill_once() (
  local dir=$1 activity=$2 fill=$3
  [[ ! -d $dir ]] || return 0
  mkdir -p "$cache"
  exec 9>"$dir.lock"
  flock 9
  [[ ! -d $dir ]] || return 0

  say "$activity into $dir"
  rm -rf "$dir.partial"
  mkdir "$dir.partial"
  if ! ("$fill" "$dir.partial") >"$dir.log" 2>&1; then
    tail -n 20 "$dir.log" >&2
    rm -rf "$dir.partial"
    die "$activity failed, see $dir.log; run 'scripts/$engine fetch' where there is a network"
  fi
  mv "$dir.partial" "$dir"
)
