"""Building and running the Java program that drives GraphX and GraphFrames."""

import hashlib
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

from benchmark import report, workspace
from benchmark.commands import Command, output_of, say
from benchmark.measure import Job, Sample
from benchmark.options import Options
from benchmark.tasks import DAMPING, STEPS

_POM = Path(__file__).with_name("spark") / "pom.xml"
_JARS = workspace.CACHE / f"spark-peers-{hashlib.sha256(_POM.read_bytes()).hexdigest()[:12]}"
_CLASSES = _JARS / "classes"
_COPY_JARS = "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies"


def build() -> None:
    if not _JARS.exists():
        say(f"fetching GraphX and GraphFrames into {_JARS}")
        with tempfile.TemporaryDirectory(dir=workspace.CACHE) as folder:
            draft = Path(folder) / "jars"
            maven: Command = ["mvn", "--batch-mode", "--quiet", "--strict-checksums", "-f", _POM]
            folders = [f"-DoutputDirectory={draft}", f"-DmarkersDirectory={folder}"]
            output_of([*maven, _COPY_JARS, "-DincludeScope=runtime", *folders])
            draft.rename(_JARS)
    sources = _POM.parent.glob("*.java")
    output_of([_jdk("javac"), "-proc:none", "-cp", _JARS / "*", "-d", _CLASSES, *sources])


def run(job: Job, peer: str, small_graph: Path, options: Options) -> Iterator[Sample]:
    """Repeats a job in one JVM. With each sample, job.result is the result of that run."""
    environment = {
        **os.environ,
        "NO_GCE_CHECK": "true",
        "GCE_METADATA_HOST": "127.0.0.1:1",
        "SPARK_LOCAL_IP": "127.0.0.1",
        "SPARK_LOCAL_HOSTNAME": "localhost",
    }
    heap_mb = report.memory_bytes() // 2 >> 20
    job.prepare()
    with tempfile.TemporaryDirectory(dir=job.scratch) as folder:
        settings = {
            "peer": peer,
            "task": job.task.name,
            "graph": job.graph,
            "warmUpGraph": small_graph,
            "folder": folder,
            "cores": options.threads,
            "repeats": options.repeats,
            "steps": STEPS,
            "damping": DAMPING,
        }
        command: Command = [
            _jdk("java"),
            f"@{workspace.SCRIPTS / 'engines' / 'jvm.args'}",
            *("-XX:+UseParallelGC", f"-Xms{heap_mb}m", f"-Xmx{heap_mb}m"),
            f"-Djava.io.tmpdir={folder}",
            *(f"-Dbench.{name}={value}" for name, value in settings.items()),
            *("-cp", f"{_CLASSES}:{_JARS / '*'}", "SparkPeers"),
        ]
        output_of(command, environment)
        for repeat in range(options.repeats):
            written = Path(folder) / str(repeat)
            next(written.glob("part-*")).replace(job.result)
            yield Sample(float((written / "seconds").read_text()))


def versions() -> list[str]:
    pom = ElementTree.parse(_POM)
    return [
        f"GraphX {pom.findtext('{*}properties/{*}spark.version')}",
        f"GraphFrames {pom.findtext('{*}properties/{*}graphframes.version')}",
        output_of([_jdk("java"), "--version"]).splitlines()[0],
    ]


def _jdk(program: str) -> str:
    home = os.environ.get("JAVA_HOME")
    return f"{home}/bin/{program}" if home else program
