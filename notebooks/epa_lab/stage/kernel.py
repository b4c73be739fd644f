"""The kernel in which a stage runs. Nobody types into it, so it starts without what serves that."""

import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from jupyter_client.manager import KernelManager

from epa_lab.stage.outputs import STAGING

_OPTIONS = ("--IPKernelApp.log_level=ERROR", "--HistoryManager.enabled=False")
_INTERACTIVE = ("debugpy", "jedi")  # the debugger and the completion of names
# Importing the libraries makes many objects and no garbage. Looking for some is a fifth of it.
_OBJECTS_BETWEEN_COLLECTIONS = 200_000


@contextmanager
def started(root: Path, staging: str) -> Iterator[KernelManager]:
    """A kernel of this Python, which imports from the clone `root` and saves to `staging`."""
    os.environ[STAGING] = staging
    os.environ["JUPYTER_PREFER_ENV_PATH"] = "1"
    os.environ["PYTHONPATH"] = os.pathsep.join(map(str, (root, root / "notebooks")))
    client = "jupyter_client.asynchronous.AsyncKernelClient"  # nbclient needs it to notice a death
    kernel = KernelManager(kernel_name="python3", client_class=client)
    assert kernel.kernel_spec is not None
    kernel.kernel_spec.argv = [sys.executable, "-m", __name__, "-f", "{connection_file}", *_OPTIONS]
    kernel.start_kernel()
    try:
        yield kernel
    finally:
        if kernel.has_kernel:
            kernel.shutdown_kernel(now=True)  # a graceful end can hang for seconds


if __name__ == "__main__":
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    sys.modules.update(dict.fromkeys(_INTERACTIVE))  # type: ignore[arg-type]

    import pandas  # noqa: F401 (every chapter needs it, and the runner is still loading papermill)
    from ipykernel.kernelapp import launch_new_instance

    launch_new_instance()
