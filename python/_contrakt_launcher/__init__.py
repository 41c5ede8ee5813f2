"""Finds contrakt's native files and starts its command, which need not wait for NumPy to load."""

import os
import signal
import sys
from importlib.util import find_spec


def locate(folder: str, name: str) -> str:
    """The path of a file in the wheel's `folder`, or in the build that CONTRAKT_BUILD names."""
    if build := os.environ.get("CONTRAKT_BUILD"):
        paths = [os.path.join(os.path.abspath(build), name)]
    else:
        package = find_spec("contrakt")
        # An editable installation has its Python files in one place and these in another.
        places = (package and package.submodule_search_locations) or []
        paths = [os.path.join(place, "_native", folder, name) for place in places]
    for path in paths:
        if os.path.exists(path):
            return path
    raise ImportError(
        f"there is no {' or '.join(paths) or name}; install contrakt with pip, or run make in its "
        "checkout and set CONTRAKT_BUILD to the folder build"
    )


def main() -> None:
    # Python ignores these two, and the command would inherit that.
    for number in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(number, signal.SIG_DFL)
    try:
        os.execv(locate("bin", "contrakt"), ["contrakt", *sys.argv[1:]])
    except (ImportError, OSError) as error:
        print(f"contrakt: cannot start the command: {error}", file=sys.stderr)
        sys.exit(2)
