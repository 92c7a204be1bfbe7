"""Each way to install the package, tried outside the checkout. Run with `make test-install`."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from reference import cases, stored_series

ROOT = Path(__file__).parents[2]
DEBIAN_PYTHON = "/usr/bin/python3"
#: Prints the file and the contents' digest of each library that an install must leave alone.
FINGERPRINT = """
import hashlib, cysignals.signals, numpy.version, sage.all, sage.rings.integer, sage.version
for module in (cysignals.signals, numpy.version, sage.rings.integer, sage.version):
    with open(module.__file__, 'rb') as file:
        print(module.__file__, hashlib.sha256(file.read()).hexdigest())
"""
SQUARE = "import sage_gehrhart as g; print(g.GeneralizedEhrhart(polytopes.hypercube(2))(1))"

pytestmark = pytest.mark.install


class Environment:
    """A new virtual environment, whose commands run in an empty folder."""

    def __init__(self, folder, python=sys.executable, *options):
        self.folder = folder
        self.prefix = folder / "environment"
        subprocess.run([python, "-m", "venv", *options, self.prefix], check=True)
        # Neither the tests' own Sage nor the settings that it exports may be visible.
        own = str(Path(sys.prefix) / "bin")
        path = [entry for entry in os.environ["PATH"].split(os.pathsep) if entry != own]
        self.variables = {
            name: value
            for name, value in os.environ.items()
            if not name.startswith(("PYTHON", "SAGE_", "SINGULAR", "MAXIMA", "ECL", "GP_"))
        }
        self.variables["PATH"] = os.pathsep.join([str(self.prefix / "bin"), *path])
        self.variables["DOT_SAGE"] = str(folder / "dot-sage")

    def attempt(self, *command, cwd=None):
        return subprocess.run(
            command, cwd=cwd or self.folder, env=self.variables, capture_output=True, text=True
        )

    def run(self, *command, cwd=None):
        result = self.attempt(*command, cwd=cwd)
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout

    def install(self, *requirements, cwd=None):
        self.run("python", "-m", "pip", "install", "--no-compile", *requirements, cwd=cwd)

    def check_main_job(self, tree):
        self.run("python", tree / "tests" / "project" / "main_job.py")
        found = json.loads(self.run("gehrhart", "--json", tree / "examples" / "condorcet.in"))
        assert stored_series(found) == stored_series(cases("workloads")["condorcet"])
        assert found["virtual_multiplicity"] == "1717/8192"


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """A git repository with the files of this one, as they are now."""
    folder = tmp_path_factory.mktemp("checkout")
    listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    for name in subprocess.check_output(listing, cwd=ROOT, text=True).split("\0"):
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    author = ["-c", "user.name=test", "-c", "user.email=test@localhost"]
    for command in (["init"], ["add", "."], [*author, "commit", "--no-gpg-sign", "-m", "Copy"]):
        subprocess.run(["git", *command], cwd=folder, check=True, capture_output=True)
    return folder


@pytest.fixture(scope="module")
def dist(checkout, tmp_path_factory):
    """A folder with the sdist, and with the wheel that `build` makes from it."""
    folder = tmp_path_factory.mktemp("dist")
    subprocess.run([sys.executable, "-m", "build", "--outdir", folder, checkout], check=True)
    return folder


def test_without_sage_the_package_says_how_to_get_one(dist, tmp_path):
    environment = Environment(tmp_path)
    environment.install(*dist.glob("*.whl"))
    for command in (["python", "-c", "import sage_gehrhart"], ["gehrhart", "--help"]):
        result = environment.attempt(*command)
        advice = result.stderr.splitlines()[-1]
        assert result.returncode == 1
        assert "sage -pip install ." in advice and 'pip install ".[passagemath]"' in advice


def test_wheel_from_the_sdist_with_the_smallest_sage(dist, tmp_path):
    [wheel], [sdist] = dist.glob("*.whl"), dist.glob("*.tar.gz")
    subprocess.run(["tar", "-xf", sdist, "--strip-components=1", "-C", dist], check=True)
    assert (dist / "doc" / "worksheets" / "tour.ipynb").is_file()
    environment = Environment(tmp_path)
    environment.install(f"{wheel}[passagemath]")
    environment.check_main_job(dist)


def test_without_build_isolation_and_with_debian_12s_setuptools(checkout, tmp_path):
    environment = Environment(tmp_path)
    if sys.version_info >= (3, 13):
        pytest.skip("this setuptools is older than this Python")
    environment.install("setuptools==66.1.1", "wheel", "pybind11")
    environment.install("--no-build-isolation", ".[passagemath]", cwd=checkout)
    environment.check_main_job(checkout)


def test_git_url(checkout, tmp_path):
    environment = Environment(tmp_path)
    # An older pip refuses a URL without a host.
    environment.install(f"sage_gehrhart[passagemath] @ git+file://localhost{checkout}")
    environment.check_main_job(checkout)


def test_into_passagemath_standard(checkout, tmp_path):
    environment = Environment(tmp_path)
    environment.install("passagemath-standard")
    libraries = environment.run("python", "-c", FINGERPRINT)
    packages = environment.run("sage", "-pip", "freeze").splitlines()
    environment.run("sage", "-pip", "install", ".", cwd=checkout)
    assert environment.run("python", "-c", FINGERPRINT) == libraries
    assert set(packages) < set(environment.run("sage", "-pip", "freeze").splitlines())
    environment.check_main_job(checkout)

    # A user's next step is Sage's prompt in the same folder, where the sources come first.
    here = f"import sys; sys.path.insert(0, ''); {SQUARE}"
    assert environment.run("sage", "-c", here, cwd=checkout).split() == ["9"]
    environment.install("pytest", "nbclient")
    environment.run("pytest", checkout / "tests" / "project" / "test_worksheets.py")


def test_into_debians_sagemath(checkout, tmp_path):
    if not Path("/usr/lib/python3/dist-packages/sage/all.py").is_file():
        pytest.skip("needs `apt-get install sagemath python3-dev python3-venv`")
    environment = Environment(tmp_path, DEBIAN_PYTHON, "--system-site-packages")
    libraries = environment.run("python", "-c", FINGERPRINT)
    environment.install(".", cwd=checkout)
    assert environment.run("python", "-c", FINGERPRINT) == libraries
    assert "passagemath" not in environment.run("python", "-m", "pip", "freeze")
    environment.check_main_job(checkout)

    [packages] = environment.prefix.glob("lib/python3*/site-packages")
    environment.variables["PYTHONPATH"] = str(packages)
    assert environment.run("sage", "-c", SQUARE).split() == ["9"]
