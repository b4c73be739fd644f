"""What each stage of `dvc.yaml` runs: this clone's runner, whichever one is installed."""

import gc
import sys
from pathlib import Path

if __name__ == "__main__":
    gc.disable()  # this process only waits for the kernel
    sys.path.insert(0, str(Path(__file__).parents[1]))
    # jsonschema takes two seconds to load this optional checker of IRIs, which no notebook holds.
    sys.modules["rfc3987_syntax"] = None  # type: ignore[assignment]

    from epa_lab.stage.runner import main

    main()
