"""Build the C++ kernels. The rest of the configuration is in pyproject.toml."""

from glob import glob

from pybind11.setup_helpers import ParallelCompile, Pybind11Extension
from setuptools import setup
from setuptools.command.build_ext import build_ext

KERNELS = "sage_gehrhart/_kernels"

ParallelCompile("SAGE_NUM_THREADS").install()


class BuildAndCopy(build_ext):
    """A Sage that is started in this folder imports these sources, so they get the kernel too."""

    def run(self) -> None:
        super().run()
        if not self.inplace:
            self.copy_extensions_to_source()


setup(
    license="GPL-2.0-or-later",
    cmdclass={"build_ext": BuildAndCopy},
    ext_modules=[
        Pybind11Extension(
            "sage_gehrhart._kernels._native",
            sorted(glob(f"{KERNELS}/**/*.cpp", recursive=True)),
            depends=sorted(glob(f"{KERNELS}/*/*.hpp") + glob(f"{KERNELS}/*/*.inc")),
            cxx_std=17,
            # The modular arithmetic is exact only if each operation is rounded as it is written.
            extra_compile_args=["-O2", "-ffp-contract=off", "-fno-fast-math", "-Wno-psabi"],
        )
    ],
)
