"""Build the optional vector kernels. Everything else is declared in pyproject.toml."""

import runpy
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

KERNELS = Path("chirpdft/kernels")


class BuildKernels(build_ext):
    """Write the butterflies as C before compiling."""

    def build_extension(self, ext):
        # Run by path: importing the package would need NumPy at build time.
        butterflies = runpy.run_path(str(KERNELS / "butterflies.py"))
        emit = runpy.run_path(str(KERNELS / "emit.py"))
        header = Path(self.build_temp, "butterflies.h")
        header.parent.mkdir(parents=True, exist_ok=True)
        header.write_text(emit["header"](butterflies))
        ext.include_dirs.append(str(header.parent))
        super().build_extension(ext)


native = Extension(
    "chirpdft.kernels._native",
    sources=sorted(map(str, KERNELS.glob("c/*.c"))),
    depends=sorted(map(str, [*KERNELS.glob("c/*.h"), KERNELS / "butterflies.py"])),
    extra_compile_args=["-O2", "-g0", "-ffp-contract=fast", "-pthread", "-Wno-psabi"],
    extra_link_args=["-pthread"],
    optional=True,
)
setup(ext_modules=[native], cmdclass={"build_ext": BuildKernels})
