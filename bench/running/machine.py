"""What a report says about the hardware."""

import os
import platform
import re
from contextlib import suppress
from pathlib import Path
from typing import Any


def describe_machine() -> dict[str, Any]:
    processor = os.environ.get("PROCESSOR_IDENTIFIER") or platform.machine()  # Windows sets that
    with suppress(OSError):
        if named := re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text("utf-8")):
            processor = named[1]
    return {"processor": processor, "cores": os.cpu_count(), "system": platform.system()}
