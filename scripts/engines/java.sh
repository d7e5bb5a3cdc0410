# Java processes, and the job server among them.
# shellcheck shell=bash

: "${engine:?}" "${engines:?}" "${scratch:?}"
declare -A opt

# launch_java NAME ARGUMENT...
launch_java() {
  local java=${JAVA_HOME:+$JAVA_HOME/bin/}java extra
  need "$java" "to run ${engine^}"
  read -ra extra <<<"${PEGASUS_JAVA_OPTS-}"
  # Beam brings Google's client, which would otherwise look for a metadata server.
  launch "$1" env --chdir="$scratch" NO_GCE_CHECK=true GCE_METADATA_HOST=127.0.0.1:1 \
    "$java" "@$engines/jvm.args" "@$engines/$engine/jvm.args" \
    "-Xmx${opt[heap-mb]}m" "-Djava.io.tmpdir=$scratch" "${extra[@]}" "${@:2}"
}

# start_job_server CLASS ARGUMENT...
start_job_server() {
  local jars placeholder
  jars=$(jar_dir)
  # Beam stages Java's own class path too, and an empty one means the working directory.
  placeholder=("$jars"/slf4j-api-*.jar)
  is_running jobserver ||
    launch_java jobserver -cp "${placeholder[0]}" "$engines/Unstaged.java" "$jars" "$@" \
      --job-host 127.0.0.1 --job-port "${opt[port]}" --artifact-port 0 --expansion-port -1 \
      --artifacts-dir "$scratch/artifacts"
  expect jobserver is_listening "${opt[port]}"
}
