import os
import sys
import unittest
from pathlib import Path

import pyspark
from support import ROOT, follow_page, installed, run

os.environ.update(
    SPARK_HOME=str(Path(pyspark.__file__).parent),
    SPARK_SCALA_VERSION="2.13",
    SPARK_LOCAL_IP="127.0.0.1",
    PYSPARK_PYTHON=sys.executable,
    JAVA_HOME=f"{sys.prefix}/lib/jvm",
)
OFFLINE = ROOT / ".ci/loopback-only"


class Spark(unittest.TestCase):
    def test_on_executors_of_which_one_is_killed(self):
        shown = run(installed(), OFFLINE, sys.executable, ROOT / "packaging/tests/spark_job.py")
        self.assertIn("all agree\n", shown)

    def test_guide(self):
        follow_page(self, "docs/guides/rollups.md", "python", OFFLINE, sys.executable, "-")
