"""Builds as a user does on a cluster: without root, pkg-config files or the optional libraries.
BUILD is a build for MPICH."""

import json
import os
import shutil
import subprocess
import sysconfig
import unittest
from pathlib import Path

from harness import BUILD, DATA, ROOT, Case

SYSTEM_LIBRARIES = Path("/usr/lib") / str(sysconfig.get_config_var("MULTIARCH"))
WITHOUT = ["MPI_PREFIX=none", "OTF2_PREFIX=none", "METIS_PREFIX=none"]
Done = subprocess.CompletedProcess[str]


class Site(Case):
    """A site on which pkg-config knows nothing, and HDF5 lies in a prefix of its own."""

    def setUp(self) -> None:
        super().setUp()
        self.build, self.hdf5 = self.folder / "build", self.folder / "hdf5"
        (self.hdf5 / "lib64").mkdir(parents=True)
        (self.hdf5 / "include").symlink_to("/usr/include/hdf5/serial")
        (self.hdf5 / "lib64/libhdf5.so").symlink_to(SYSTEM_LIBRARIES / "hdf5/serial/libhdf5.so")
        self.environment = {key: os.environ.get(key, "") for key in ("PATH", "CI")}
        self.environment |= {"PKG_CONFIG_LIBDIR": "/nonexistent", "LC_ALL": "C"}
        if "WERROR" in os.environ:
            self.environment["WERROR"] = os.environ["WERROR"]

    def sh(self, *words: object, status: int = 0) -> Done:
        done = subprocess.run(
            list(map(str, words)),
            cwd=self.folder,
            env=self.environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=900,
        )
        self.assertEqual(done.returncode, status, f"{words}\n{done.stdout}{done.stderr}")
        return done

    def make(self, *words: object, status: int = 0) -> Done:
        settings = [f"-j{os.cpu_count()}", f"BUILD={self.build}", "CC=clang", "CFLAGS=-O0"]
        return self.sh("make", "-C", ROOT, *settings, *words, status=status)

    def found(self) -> str:
        return (self.build / "libraries.mk").read_text()

    def test_a_user_without_root_is_told_to_name_the_library(self) -> None:
        tools = self.folder / "bin"
        tools.mkdir()
        (tools / "id").write_text('#!/bin/sh\n[ "$1" = -u ] && echo 1000 || echo users\n')
        (tools / "id").chmod(0o755)
        self.environment["PATH"] = f"{tools}:{self.environment['PATH']}"
        said = self.make(status=2).stderr
        self.assertIn("HDF5_PREFIX=DIR", said)
        self.assertNotRegex(said, "sudo|apt-get")

    def test_a_wrong_name_is_refused_and_not_passed_over(self) -> None:
        for setting, says in [
            (f"OTF2_PREFIX={self.folder}", "otf2/otf2.h"),
            ("ZLIB_LIBS=-lm", "inflate"),
            ("MPICC=no-such-mpicc", "no command no-such-mpicc"),
            ("GSL_PREFIX=none", "cannot be built without GSL"),
        ]:
            said = self.make("libraries-present", f"HDF5_PREFIX={self.hdf5}", setting, status=2)
            self.assertIn(says, said.stderr)

    def test_flags_and_an_mpicc_are_taken_and_kept(self) -> None:
        hdf5 = [f"HDF5_CFLAGS=-I{self.hdf5}/include", f"HDF5_LIBS=-L{self.hdf5}/lib64 -lhdf5"]
        self.make("libraries-present", *hdf5, "MPICC=mpicc.mpich")
        found = self.found()
        self.assertIn(f"-Wl,-rpath,{self.hdf5}/lib64", found)
        self.assertIn("-lmpich", found)
        self.assertIn(f"launcher := {shutil.which('mpirun.mpich')}", found)
        self.make("libraries-present")
        self.assertEqual(self.found(), found)

    def test_another_mpis_launcher_is_refused(self) -> None:
        self.environment |= {"OMPI_COMM_WORLD_RANK": "0", "OMPI_COMM_WORLD_SIZE": "2"}
        words = [BUILD / "bin/rewarp-sim", "timewarp", "--model", "phold", "--end", 1]
        self.assertIn("MPI sees only one", self.sh(*words, status=2).stderr)

    def test_mpi_is_asked_where_the_launcher_names_no_rank(self) -> None:
        """With -pmi-port, MPICH's launcher sets neither PMI_RANK nor PMI_SIZE."""
        words = [BUILD / "bin/rewarp-sim", "timewarp", "--model", "phold", "--end", 1, "--json"]
        said = self.sh("mpirun.mpich", "-pmi-port", "-n", 2, *words).stdout
        self.assertEqual(json.loads(said)["ranks"], 2)

    def test_the_hdf5_without_a_call_that_we_need_is_refused(self) -> None:
        header = self.folder / "hdf5.h"
        flags = f"HDF5_CFLAGS=-I{self.folder} -I{self.hdf5}/include"
        for release, status in (0, 2), (1, 0):
            header.write_text(
                "#include_next <hdf5.h>\n#undef H5_VERS_MINOR\n#undef H5_VERS_RELEASE\n"
                f"#define H5_VERS_MINOR 12\n#define H5_VERS_RELEASE {release}\n"
            )
            libraries = f"HDF5_LIBS=-L{self.hdf5}/lib64 -lhdf5"
            said = self.make("libraries-present", flags, libraries, status=status).stderr
            self.assertEqual("too old" in said, release == 0)

    def test_without_the_optional_libraries(self) -> None:
        said = self.make(f"HDF5_PREFIX={self.hdf5}", *WITHOUT).stdout
        for name in ("MPI", "OTF2", "METIS"):
            self.assertIn(f"Built without {name}: ", said)
        self.assertNotIn("  cc ", self.make("install", f"PREFIX={self.folder}/usr").stdout)
        programs = sorted((self.folder / "usr/bin").iterdir())
        analyze, convert, replay = programs
        self.assertNotRegex(self.sh("readelf", "-d", *programs).stdout, "mpi|trace-format|metis")

        trace = "run.h5"
        model = ["--model", "phold:lps=16", "--end", 20]
        self.sh(BUILD / "bin/rewarp-sim", "timewarp", *model, "--trace", trace)
        whatif = ["whatif", trace, "--ranks", 2, "--policy", "window:size=1", "--json"]
        self.sh(analyze, "report", trace, "--ranks", 2, "-o", "run.html")
        ours, full = (
            json.loads(self.sh(program, *whatif).stdout)["runs"]
            for program in (replay, BUILD / "bin/rewarp-replay")
        )
        self.assertEqual(ours, full)
        tuned = self.sh(replay, "tune", trace, "--ranks", 2, "--budget", 8)
        self.assertIn("without METIS", tuned.stderr)
        for words, status, says in [
            ([convert, trace, "run.otf2"], 1, "without OTF2"),
            ([analyze, "summary", DATA / "otf2/version-1.otf2"], 1, "without OTF2"),
            ([replay, "partition", trace, "--ranks", 2, "-o", "map.csv"], 1, "without METIS"),
            ([replay, *whatif, "--mpi"], 2, "without MPI"),
        ]:
            self.assertIn(says, self.sh(*words, status=status).stderr)


if __name__ == "__main__":
    unittest.main(verbosity=2)
