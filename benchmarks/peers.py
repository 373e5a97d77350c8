"""Each library's `rfft`, imported only when it is asked for."""

import importlib.util
import os

MODULES = {"numpy": "numpy", "scipy": "scipy", "ducc": "ducc0", "fftw": "pyfftw", "mkl": "mkl_fft"}


def installed():
    return [name for name, module in MODULES.items() if importlib.util.find_spec(module)]


def rfft(name, threads):
    """Return a function that plans as quickly as the library can, and transforms once."""
    if name == "chirpdft":
        from chirpdft import rfft

        return lambda x: rfft(x, workers=threads)
    if name == "numpy":
        from numpy.fft import rfft

        return rfft
    if name == "scipy":
        from scipy.fft import rfft

        return lambda x: rfft(x, workers=threads)
    if name == "ducc":
        from ducc0.fft import r2c

        return lambda x: r2c(x, nthreads=threads)
    if name == "fftw":
        from pyfftw.builders import rfft

        return lambda x: rfft(x, threads=threads, planner_effort="FFTW_ESTIMATE")()
    os.environ["MKL_NUM_THREADS"] = str(threads)
    from mkl_fft import rfft

    return rfft
