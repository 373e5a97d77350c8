"""The `chirpdft` command."""

import gc
import os


def main() -> None:
    # BLAS would start threads that spin on the cores which the transforms need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000)  # imports make many objects, and no garbage
    from chirpdft.cli.boundary import run

    try:
        run()
    finally:
        gc.freeze()  # nor is it worth looking for any on the way out


if __name__ == "__main__":
    main()
