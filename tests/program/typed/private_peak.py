"""Runs a command, and prints its peak memory in kB without the buffers that MPI shares between ranks."""

import os
import re
import resource
import subprocess
import sys
import time
from pathlib import Path

shared = 0
with subprocess.Popen(sys.argv[1:]) as process:
    while process.poll() is None:
        now = re.findall(r"RssShmem:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())
        shared = max([shared, *map(int, now)])
        time.sleep(0.05)
os.write(1, b"peak %d " % (resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss - shared))
sys.exit(process.returncode)
