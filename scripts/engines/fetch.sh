# What the cache holds: an engine's jars, the job server's class loader and Beam's boot program.
# shellcheck shell=bash

: "${engine:?}" "${engines:?}" "${root:?}" "${cache:?}"

readonly beam_module=github.com/apache/beam/sdks/v2
readonly copy_dependencies=org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies

# Each folder is named after what it is made from, so a change there makes it anew.
digest() { sha256sum <"$1" | cut -c 1-12; }
jar_dir() { echo "$cache/$engine-jars-$(digest "$engines/$engine/pom.xml")"; }
loader_dir() { echo "$cache/loader-$(digest "$engines/UnlistedJars.java")"; }

boot_dir() {
  local version
  version=$(beam_version)
  echo "$cache/boot-$version"
}

beam_version() {
  grep -oP -m 1 "^\s*(require\s+)?\Q$beam_module\E \Kv\S+" "$root/go.mod" ||
    die "go.mod does not require $beam_module"
}

fetch_jars() {
  fill_once "$(jar_dir)" "fetching the jars" download_jars
  fill_once "$(loader_dir)" "compiling the job server's class loader" build_loader
}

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

# Beam stages this one entry of the class path, and Flink takes only jars.
build_loader() {
  local javac jar
  javac=$(jdk_tool javac) && jar=$(jdk_tool jar) &&
    "$javac" --release 11 -d "$1" "$engines/UnlistedJars.java" &&
    "$jar" --create --file "$1/loader.jar" -C "$1" UnlistedJars.class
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
    die "$activity failed, see $dir.log; with no network here, run 'scripts/$engine fetch' beforehand"
  fi
  mv "$dir.partial" "$dir"
)
