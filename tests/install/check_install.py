"""Installs Rewarp from its package and from a clone, into scratch folders, and uses it there."""

import json
import os
import re
import shlex
import shutil
import subprocess
import unittest
from pathlib import Path

from harness import BUILD, Case, mpirun

VERSION = os.environ["REWARP_VERSION"]
PROGRAMS = ["rewarp-analyze", "rewarp-convert", "rewarp-replay", "rewarp-sim"]
# A user's environment: nothing from the make that runs this test.
USER = {name: os.environ[name] for name in ("PATH", "HOME", "TMPDIR") if name in os.environ}


def files_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if not path.is_dir())


class Installation(Case):
    def setUp(self) -> None:
        super().setUp()
        self.environment = dict(USER, LC_ALL="C.UTF-8")
        (self.folder / "work").mkdir()

    def sh(self, *words: object, quietly: bool = False) -> str:
        """Runs a command far from the checkout. `quietly`: it must not even warn."""
        done = subprocess.run(
            [str(word) for word in words],
            cwd=self.folder / "work",
            env=self.environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=600,
        )
        self.assertEqual(done.returncode, 0, f"{words}\n{done.stdout}{done.stderr}")
        if quietly:
            self.assertEqual(done.stderr, "", words)
        return done.stdout

    def use_programs(self, prefix: Path) -> None:
        self.environment["PATH"] = f"{prefix / 'bin'}:{USER['PATH']}"
        for program in PROGRAMS:
            self.assertEqual(self.sh(program, "--version").split()[-1], VERSION)
        simulate = ["timewarp", "--model", "phold:lps=32", "--end", 50, "--trace", "run.h5"]
        result = json.loads(self.sh(*mpirun(2), prefix / "bin/rewarp-sim", *simulate, "--json"))
        self.sh("rewarp-convert", "run.h5", "run.otf2")
        scores = self.sh("rewarp-replay", "score", "run.otf2", "--forecaster", "mean", "--json")
        self.assertGreater(json.loads(scores)["forecasters"][0]["forecasts"], 0)
        runs = self.sh("rewarp-replay", "whatif", "run.h5", "--policy", "window", "--json")
        for run in json.loads(runs)["runs"][:2]:
            self.assertEqual(run["committed"], result["committed"])
        self.sh("rewarp-analyze", "report", "run.h5", "-o", "run.html")
        self.assertIn("<svg", (self.folder / "work" / "run.html").read_text())

    def build_outside(self, source: Path, module: str, compiler: str, static: bool) -> str:
        flags = self.sh("pkg-config", "--cflags", "--libs", *(["--static"] * static), module)
        flags = flags.replace(f"-l{module}", f"-l:lib{module}.a") if static else flags
        program = f"./{source.stem}-{compiler}-{static}"
        self.sh(compiler, "-Wall", "-Werror", source, *shlex.split(flags), "-lm", "-o", program)
        self.assertEqual(f"lib{module}.so.0" in self.sh("readelf", "-d", program), not static)
        return program

    def use_libraries(self, prefix: Path) -> None:
        examples = prefix / "share/doc/rewarp/examples"
        self.assertEqual(self.sh("pkg-config", "--modversion", "rewarp-record").strip(), VERSION)
        for compiler, static in (("cc", False), ("c++", False), ("cc", True)):
            source = examples / "recording/ring.c"
            ring = self.build_outside(source, "rewarp-record", compiler, static)
            events = int(self.sh(ring, f"{ring}.h5", 50).split()[0])
            summary = json.loads(self.sh("rewarp-analyze", "summary", f"{ring}.h5", "--json"))
            self.assertEqual(summary["committed"], events)
            source = examples / "throttling/advise.c"
            advise = self.build_outside(source, "rewarp-throttle", compiler, static)
            advice = self.sh(advise, "mean", "window:size=2")
            self.assertIn("after 10, expect 12 ", advice)
            self.assertIn("at 11: run\nan event at 15: wait", advice)

    def use_plugins(self, prefix: Path) -> None:
        """Follows `use_programs`, which leaves a trace."""
        flags = shlex.split(self.sh("pkg-config", "--cflags", "rewarp-throttle"))
        for name, program, option in (
            ("least", "rewarp-replay", "--forecaster"),
            ("leash", "rewarp-replay", "--policy"),
            ("tandem", "rewarp-sim", "--model"),
            ("bus", "rewarp-sim", "--model"),
        ):
            source = prefix / f"share/doc/rewarp/examples/plugins/{name}.c"
            build = "-shared", "-fPIC", "-Wall", "-Werror", *flags, "-o", f"{name}.so", "-lm"
            self.sh("cc", source, *build)
            self.sh(program, "check", option, f"./{name}.so")
        self.assertIn("0.7344  0 left", self.sh("rewarp-sim", "branch", "--model", "./bus.so"))
        specs = "--policy", "./leash.so", "--forecaster", "./least.so:window=8"
        runs = self.sh("rewarp-replay", "whatif", "run.h5", *specs, "--json")
        self.assertIn("least:window=8", runs)

    def complete(self, prefix: Path, *words: str) -> list[str]:
        script = 'source "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1));'
        script += '"_${1//-/_}"; echo "${COMPREPLY[@]}"'
        file = prefix / "share/bash-completion/completions" / words[0]
        return self.sh("bash", "-c", script, "bash", file, *words, quietly=True).split()

    def use_manuals(self, prefix: Path) -> None:
        """Every option of every command is in the man page, and is completed."""
        for program in PROGRAMS:
            (page,) = (prefix / "share/man/man1").glob(f"{program}.1*")
            manual = self.sh("man", "--warnings", "--local-file", page, quietly=True)
            overview = self.sh(program, "--help").partition("Commands:")[2]
            for command in [[name] for name in re.findall(r"^  ([a-z]+) ", overview, re.M)] or [[]]:
                usage = self.sh(program, *command, "--help")
                options = re.findall(r"^  (?:-., )?(--[a-z0-9-]+)", usage, re.M)
                self.assertEqual([option for option in options if option not in manual], [])
                self.assertEqual(self.complete(prefix, program, *command, "--"), options)
        self.assertEqual(self.complete(prefix, "rewarp-replay", "wh"), ["whatif"])
        self.assertIn("padoc", self.complete(prefix, "rewarp-replay", "whatif", "--policy", "pa"))

    def test_from_the_package(self) -> None:
        (package,) = BUILD.glob(f"rewarp_{VERSION}_*.deb")
        self.assertIn("libhdf5", self.sh("dpkg-deb", "--field", package, "Depends"))
        self.sh("apt-get", "install", "--simulate", "--no-install-recommends", package)

        # A root of its own, whose database does not know the libraries that the machine has.
        root = self.folder / "root"
        (root / "var/lib/dpkg").mkdir(parents=True)
        self.environment["PATH"] += ":/usr/sbin:/sbin"
        dpkg = ["dpkg", f"--root={root}", f"--log={self.folder}/log", "--force-not-root,depends"]
        self.sh(*dpkg, "--install", package)
        (libraries,) = (root / "usr/lib").iterdir()
        self.environment |= {
            "PKG_CONFIG_PATH": str(libraries / "pkgconfig"),
            "C_INCLUDE_PATH": str(root / "usr/include"),
            "CPLUS_INCLUDE_PATH": str(root / "usr/include"),
            "LIBRARY_PATH": str(libraries),
            "LD_LIBRARY_PATH": str(libraries),
        }
        self.use_programs(root / "usr")
        self.use_libraries(root / "usr")
        self.use_plugins(root / "usr")
        self.use_manuals(root / "usr")
        self.environment["PATH"] += ":/usr/sbin:/sbin"
        self.sh(*dpkg, "--purge", "rewarp")
        self.assertEqual(files_in(root / "usr"), [])

    def clone_the_release(self) -> Path:
        """The repository is made from `make dist`, which thus must hold all that a build needs."""
        self.sh("tar", "-xf", BUILD / f"rewarp-{VERSION}.tar.gz", "-C", self.folder)
        origin, clone = self.folder / f"rewarp-{VERSION}", self.folder / "clone"
        git = ["git", "-C", origin, "-c", "user.name=test", "-c", "user.email=test@localhost"]
        self.sh(*git, "init")
        self.sh(*git, "add", "--all")
        self.sh(*git, "commit", "--no-gpg-sign", "--no-verify", "--message", "Release")
        self.sh("git", "clone", origin.as_uri(), clone)
        shutil.rmtree(origin)
        return clone

    def test_from_a_clone(self) -> None:
        clone = self.clone_the_release()
        prefix, stage = self.folder / "my prefix", self.folder / "stage"
        # Without optimisation, only to keep the test short.
        make = ["make", "-C", clone, f"-j{os.cpu_count()}", "CFLAGS=-O0", f"PREFIX={prefix}"]
        self.sh(*make, "install", f"DESTDIR={stage}")
        self.assertFalse(prefix.exists())
        self.sh(*make, "install")
        staged = [stage / file.relative_to("/") for file in files_in(prefix)]
        self.assertEqual(files_in(stage), staged)
        self.sh(*make, "clean")
        self.sh(*make, "uninstall", f"DESTDIR={stage}")
        self.assertEqual(files_in(stage), [])
        shutil.rmtree(clone)

        self.environment["PKG_CONFIG_PATH"] = str(prefix / "lib/pkgconfig")
        self.use_programs(prefix)
        self.use_libraries(prefix)
        self.use_plugins(prefix)


if __name__ == "__main__":
    unittest.main(verbosity=2)
