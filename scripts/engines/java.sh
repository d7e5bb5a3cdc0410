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

# launch_class NAME CLASS ARGUMENT...
launch_class() { launch_java "$1" -cp "$(jar_dir)/*" "${@:2}"; }

# launch_unstaged is launch_class for a job server that must not send its jars with each job.
launch_unstaged() {
  local jars placeholder
  jars=$(jar_dir)
  # Beam stages Java's own class path too, and an empty one means the working directory.
  placeholder=("$jars"/slf4j-api-*.jar)
  launch_java "$1" -cp "${placeholder[0]}" "$engines/Unstaged.java" "$jars" "${@:2}"
}

# start_job_server LAUNCHER CLASS ARGUMENT...
start_job_server() {
  is_running jobserver ||
    "$1" jobserver "${@:2}" --job-host 127.0.0.1 --job-port "${opt[port]}" \
      --artifact-port 0 --artifacts-dir "$scratch/artifacts" --expansion-port -1
  expect jobserver is_listening "${opt[port]}"
}
