"""Real binaries for every target: their instructions, their runs, and the tools that make them."""

import os
import platform
import re
import shutil
import subprocess

from tests.cli.support import (BUILD, LITMUS, ROOT, CliTest, needs_two_cpus, needs_x86,
                               read_log, shipped)

# Target: the prefix of its tools, and its emulator.
TARGETS = {
    "x86_64": ("x86_64-linux-gnu-", "qemu-x86_64"),
    "ppc64le": ("powerpc64le-linux-gnu-", "qemu-ppc64le"),
    "ppc64": ("powerpc64-linux-gnu-", "qemu-ppc64"),
    "arm64": ("aarch64-linux-gnu-", "qemu-aarch64"),
    "arm32": ("arm-linux-gnueabihf-", "qemu-arm"),
}
HOST = {"aarch64": "arm64", "armv7l": "arm32"}.get(platform.machine(), platform.machine())

EVERY_ROW = """C every-row
{}
P0(atomic_int *x, mtx_t *m) {
  atomic_load_explicit(x, memory_order_relaxed);
  atomic_load_explicit(x, memory_order_acquire);
  atomic_load_explicit(x, memory_order_seq_cst);
  atomic_store_explicit(x, 1, memory_order_relaxed);
  atomic_store_explicit(x, 2, memory_order_release);
  atomic_store_explicit(x, 3, memory_order_seq_cst);
  atomic_thread_fence(memory_order_acquire);
  atomic_thread_fence(memory_order_release);
  atomic_thread_fence(memory_order_seq_cst);
  int r = atomic_fetch_add_explicit(x, 1, memory_order_acq_rel);
  mtx_lock(m);
  mtx_unlock(m);
}
exists (x=4)
"""
# What a disassembler should find for it, a statement between each pair of bars.
POWER_RMW_AND_LOCK = ("lwsync lwarx cmpw bne stwcx. bne isync | lwarx cmpwi bne stwcx. bne isync |"
                      "lwsync stwx")
POWER = ("lwzx | lwzx cmpw bne isync | hwsync lwzx cmpw bne isync | stwx | lwsync stwx |"
         "hwsync stwx | lwsync | lwsync | hwsync |" + POWER_RMW_AND_LOCK)
X86_REST = "movl | movl | movl mfence | | | mfence | lock_xaddl | lock_cmpxchgl cmpl jne | movl"
DISASSEMBLY = {
    ("x86-tso", "x86_64"): "movl | movl | mfence movl |" + X86_REST,
    ("x86-c11", "x86_64"): "movl | movl | movl |" + X86_REST,
    ("power", "ppc64le"): POWER,
    ("power", "ppc64"): POWER,
    ("power-trailing-sync", "ppc64le"):
        "lwzx | lwzx cmpw bne isync | lwzx hwsync | stwx | lwsync stwx | lwsync stwx hwsync |"
        "lwsync | lwsync | hwsync |" + POWER_RMW_AND_LOCK,
    ("arm64", "arm64"):
        "ldr | ldr dmb_ishld | dmb_ish ldr dmb_ishld | str | dmb_ish str | dmb_ish str |"
        "dmb_ishld | dmb_ish | dmb_ish | dmb_ish ldxr stxr cmp b.ne dmb_ish |"
        "ldxr cmp b.ne stxr cmp b.ne dmb_ish | dmb_ish str",
    ("arm64-c11", "arm64"):
        "ldr | ldar | ldar | str | stlr | stlr | dmb_ishld | dmb_ish | dmb_ish |"
        "ldaxr stlxr cmp b.ne | ldaxr cmp b.ne stxr cmp b.ne | stlr",
    ("arm32", "arm32"):
        "ldr cmp bne | ldr dmb_ish | dmb_ish ldr dmb_ish | str | dmb_ish str | dmb_ish str |"
        "dmb_ish | dmb_ish | dmb_ish | dmb_ish ldrex cmp bne strex cmp bne dmb_ish |"
        "ldrex cmp bne strex cmp bne dmb_ish | dmb_ish str",
}
# Arithmetic and stack traffic, which no table mentions.
INCIDENTAL = re.compile(r"(li|addi?|mov|mr)\b|movl +[^(]*$|.*\[sp")

# One thread each, so that every model has the same answer.
SEQUENTIAL = {
    "negative": "int r = *x; *y = -r; int s = *y; if (s == -3) *x = 7;",
    "dependencies": "int r = *x; *y = (r ^ r) + (r & 1); if (r != 3) *x = 0; else *x = r - 1;",
    "fetch-add": "int r = atomic_fetch_add(x, 2);",
    "add": "atomic_fetch_add(x, 2);",
    "exchange": "int r = atomic_exchange(x, 2);",
    "cas": "int r = 3; int s = atomic_compare_exchange_strong(x, &r, 5);",
    "failed-cas": "int r = 2; int s = atomic_compare_exchange_strong(x, &r, 5);",
    "lock": "mtx_lock(m); *y = 1; mtx_unlock(m);",
    "array": "int r = *x; count[2] = count[r & 1];",
    "loop": "int r = *x; while (r != 1) r = r - 1;",
    # What some dialect has no instruction for, or herd7 gets wrong. `n` starts at -5.
    "signed-order": "int r = *n; if (r < 0) *x = 1; if (r >= 2) *y = 1;",
    "unsigned-order": "unsigned r = *n, s = *x; if (r > s) *y = 1;",
    "carry": "int r = *n; if (r + 5 == 0) *y = 1;",
    "comparisons": "int r = *n; *x = r <= -5; *y = r != -5;",
    "bits": "int r = *n, s = *x; *x = r & s; *y = r | s; *n = r & 0x12345;",
    "multiples": "int r = *n; *x = r << 17; *y = 6 * r;",
    "product": "int r = *n, s = *x; *y = r * s;",
    "crowded": "int a = *x, b = *y, c = *n, d = a + b, e = a + c, f = b + c, g = d + e;",
    "right-shifts": "int r = *n; *x = r >> 1; *y = (unsigned)r >> 28;",
    "narrow": "int r = *n; *x = (uint8_t)r; *y = (int8_t)(r + 256);",
    "parts": "*((int8_t *)x + 1) = -2; int r = *((int16_t *)n + 1); *(uint8_t *)y = r;"
             "atomic_fetch_add((_Atomic uint8_t *)x, 255);",
}
NOT_EXPRESSIBLE = {"x86-tso": {"right-shifts"}, "power": {"narrow", "parts"},
                   "arm32": {"right-shifts", "narrow", "parts"}}


def read_row(row):
    """{name: low 32 bits}, since the tools differ over signs and brackets."""
    pairs = re.findall(r"(\S+)=(-?\d+);", re.sub(r"\[([a-z]\S*)\]=", r"\1=", row))
    return {name: int(value) % 2**32 for name, value in pairs}


class BackendTest(CliTest):
    def setUp(self):
        super().setUp()
        # Shared, so that each target's runtime is compiled once.
        self.write("config.yaml", f"cache: '{BUILD.resolve() / 'test-cache'}'\n")

    def need(self, *programs):
        for program in programs:
            if not shutil.which(program):
                self.skipTest(f"{program} is not installed")

    def need_target(self, target):
        if target != HOST:
            self.need(TARGETS[target][0] + "gcc", TARGETS[target][1])

    def tool(self, *arguments, code=0):
        done = subprocess.run(list(map(str, arguments)), cwd=self.folder, env=self.env,
                              capture_output=True, text=True, timeout=900)
        self.assertEqual(done.returncode, code, done.stdout[-2000:] + done.stderr[-2000:])
        return done.stdout


class Disassembly(BackendTest):
    def instructions(self, target):
        """The first thread's accesses, fences, comparisons and branches."""
        objdump = "objdump" if target == HOST else TARGETS[target][0] + "objdump"
        options = ["-M", "suffix"] if target == "x86_64" else []
        text = self.tool(objdump, "-d", "--no-show-raw-insn", *options, "test")
        body = re.search(r"<\.?fenceline_thread_0>:\n(.*?)\n\n", text, re.S)[1]
        lines = [line.split("\t", 1)[1] for line in body.splitlines() if "\t" in line]
        return [re.sub(r"^(lock|dmb)\s+", r"\1_", line).split()[0]
                for line in lines if not INCIDENTAL.match(line)]

    def test_binaries_hold_the_tables_instructions_in_order(self):
        source = self.write("every-row.litmus", EVERY_ROW)
        for (backend, target), rows in DISASSEMBLY.items():
            with self.subTest(backend=backend, target=target):
                self.need_target(target)
                self.fenceline("compile", source, "--backend", backend, "--target", target,
                               "--emit", "exe", "-o", "test")
                self.assertIn(" ".join(rows.replace("|", " ").split()),
                              " ".join(self.instructions(target)))


class Emulation(BackendTest):
    def check_suite(self, backend, target):
        self.need_target(target)
        self.fenceline("run", LITMUS, "--backend", backend, "--target", target,
                       "--iterations", 300)
        records = self.records()
        self.assertEqual(len(records), len(list(LITMUS.rglob("*.litmus"))))
        ran = [record for record in records if record["verdict"] == "conforms"]
        self.assertGreater(len(ran), len(records) / 2)
        self.assertEqual({record["evidence"] == "emulated" for record in ran}, {target != HOST})

    def test_the_shipped_suite_conforms_on_ppc64le(self):
        self.check_suite("power", "ppc64le")

    def test_the_shipped_suite_conforms_on_ppc64(self):
        self.check_suite("power", "ppc64")

    def test_the_shipped_suite_conforms_on_arm64(self):
        self.check_suite("arm64", "arm64")

    def test_the_shipped_suite_conforms_on_arm32(self):
        self.check_suite("arm32", "arm32")


@needs_x86
class CrossToolchain(BackendTest):
    def hide(self, hidden):
        """Leaves the tools of arm64 in PATH, but for one."""
        folder = self.folder / f"without-{hidden}"
        folder.mkdir()
        for name in {"aarch64-linux-gnu-gcc", "qemu-aarch64"} - {hidden}:
            (folder / name).symlink_to(shutil.which(name))
        self.env["PATH"] = str(folder)

    def test_a_missing_tool_is_a_skip_that_names_its_package(self):
        self.need_target("arm64")
        for hidden, package in [("aarch64-linux-gnu-gcc", "gcc-aarch64-linux-gnu"),
                                ("qemu-aarch64", "qemu-user")]:
            self.hide(hidden)
            self.fenceline("run", shipped("SB"), "--backend", "arm64", code=3)
            (record,) = self.records()
            self.assertEqual(record["verdict"], "skipped")
            self.assertIn(f"package {package}", record["reason"])

    def test_the_runtime_compiles_with_the_defaults_of_other_arm_systems(self):
        self.need_target("arm32")
        unit = "".join(f'#include "{file}"\n' for file in (ROOT / "backends/runtime").glob("*.c"))
        self.tool("arm-linux-gnueabihf-gcc", "-march=armv6+fp", "-marm", "-D_TIME_BITS=64",
                  "-D_FILE_OFFSET_BITS=64", "-D_GNU_SOURCE", "-Wall", "-Werror", "-c",
                  self.write("runtime.c", unit))

    def test_a_damaged_runtime_in_the_cache_is_built_again(self):
        self.need_target("arm64")
        cache = self.folder / "own cache"
        command = ["compile", shipped("SB"), "--backend", "arm64", "--cache", cache,
                   "--emit", "exe", "-o", "test"]
        self.fenceline(*command)
        (entry,) = cache.rglob("runtime-arm64-*")
        built = entry.stat().st_ino
        self.fenceline(*command)
        self.assertEqual(entry.stat().st_ino, built)
        entry.write_bytes(bytes(64) + entry.read_bytes()[64:])
        self.fenceline(*command)
        self.assertEqual(entry.read_bytes()[:4], b"\x7fELF")
        self.assertIn("Observation SB", self.tool("qemu-aarch64", "test", "--iterations", "100"))


class Linker(BackendTest):
    def test_a_gold_that_cannot_link_is_passed_over(self):
        called = self.folder / "called"
        self.write("bin/ld.gold", f"#!/bin/sh\ntouch '{called}'\nexit 1\n").chmod(0o755)
        self.env["PATH"] = f"{self.folder / 'bin'}:{self.env['PATH']}"
        self.env["COMPILER_PATH"] = str(self.folder / "bin")
        self.fenceline("run", shipped("SB"), "--iterations", 10)
        self.assertTrue(called.exists())


class UsersOwn(BackendTest):
    def test_dropping_the_isync_is_unsound(self):
        self.write("config.yaml", "mappings:\n  mine:\n    base: power\n    rows:\n"
                                  "      load.acquire: ld; cmp; bc\n")
        test = shipped("MP+rlx-rel+acq-rlx")
        self.assertNotIn("isync", self.fenceline("compile", test, "--backend", "mine").stdout)
        self.assertIn("unsound", self.fenceline("verify", test, "--backend", "mine", code=1).stdout)

    def test_a_mistake_in_a_row_has_its_line(self):
        self.write("config.yaml", "mappings:\n  mine:\n    base: power\n    rows:\n"
                                  "      load.acquire: ld; isynch\n")
        message = self.fenceline("compile", shipped("SB"), code=2).stderr
        self.assertIn("config.yaml:5", message)
        self.assertIn('unknown instruction "isynch"', message)

    def test_a_mistake_in_the_compiler_is_named(self):
        for option, value, cause in [("--cc", "no-such-cc", "no such program"),
                                     ("--cc-flags", "-fno-such-flag", "-fno-such-flag"),
                                     ("--cc", "true", "made no program")]:
            done = self.fenceline("run", shipped("SB"), "--backend", "cc", f"{option}={value}",
                                  code=2)
            self.assertIn(cause, done.stderr)

    def test_generated_c_draws_no_warning(self):
        source = self.write("every-row.litmus", EVERY_ROW)
        for compiler in ["gcc", "clang"]:
            with self.subTest(compiler):
                self.need(compiler)
                self.fenceline("run", source, "--backend", "cc", "--cc", compiler,
                               "--cc-flags=-std=c11 -O3 -Wall -Wextra -Werror", "--iterations", 10)

    @needs_x86
    @needs_two_cpus
    def test_violations_by_gcc_and_by_its_mapping_have_working_reproducers(self):
        self.need("gcc", "make")
        self.env.pop("MAKEFLAGS", None)
        for backend in ["cc", "x86-c11"]:
            self.fenceline("run", shipped("SB+rlx-sc+rlx-sc"), "--backend", backend, "--cc", "gcc",
                           "--cc-flags=-O2 -DAWKWARD=$(a)#'b'", "--time", "2s", code=1)
            (record,) = self.records()
            folder = shutil.move(self.last_run() / record["reproducer"], self.folder / backend)
            output = self.tool("make", "-C", folder, "run", "ARGS=--time 2s", code=2)
            self.assertRegex(output, r"\*>0:r1=0; 1:r2=0;")


class LitmusDialects(BackendTest):
    def compile(self, name, backend):
        """Writes NAME.litmus, and gives the source's outcome in the names that it uses."""
        source = self.write("source", f"C {name}\n{{ x=3; n=-5; int count[3]={{4,5,6}}; }}\n"
                            f"P0(atomic_int *x, int *y, int *n, int *count, mtx_t *m) "
                            f"{{ {SEQUENTIAL[name]} }}\n")
        (row,) = read_log(self.fenceline("outcomes", source, "--model", "sc").stdout)[name]
        compiled = self.fenceline("compile", source, "--backend", backend,
                                  "--emit", "litmus").stdout
        self.write(f"{name}.litmus", compiled)
        header = re.search("Names=(.*)", compiled)[1]
        names = dict(reversed(pair.split("->")) for pair in header.split())
        return {names[key]: value for key, value in read_row(row).items()}

    def compile_all(self, backend):
        return {name: self.compile(name, backend) for name in SEQUENTIAL
                if name not in NOT_EXPRESSIBLE.get(backend, ())}

    def test_herd7_computes_the_same_values(self):
        self.need("herd7")
        for backend in ["x86-tso", "power", "arm64-c11", "arm32"]:
            for name, wanted in self.compile_all(backend).items():
                with self.subTest(name=name, backend=backend):
                    (row,) = read_log(self.tool("herd7", f"{name}.litmus"))[name]
                    self.assertEqual(read_row(row), wanted)

    def mend_for_gcc(self, file, target):
        """Stands in for the listing that litmus7's Makefile makes, and mends its ARM operands."""
        file.with_suffix(".h").write_text("#define ass(out)\n")
        if target == "arm32":
            file.write_text(file.read_text().replace("%q[", "%["))

    def test_litmus7_builds_them_and_computes_the_same_values(self):
        self.need("litmus7")
        for backend, target, options in [
                ("x86-tso", "x86_64", []), ("power", "ppc64le", []), ("arm64", "arm64", []),
                ("arm32", "arm32", ["-marm"])]:
            with self.subTest(backend):
                self.need_target(target)
                wanted = self.compile_all(backend)
                os.mkdir(self.folder / target)
                self.tool("litmus7", "-o", target, "-driver", "C", "-r", 1, "-s", 10,
                          *(f"{name}.litmus" for name in wanted))
                for name in wanted:
                    self.mend_for_gcc(self.folder / target / f"{name}.c", target)
                native = target == HOST
                self.tool("cc" if native else TARGETS[target][0] + "gcc", "-static", "-pthread",
                          "-O1", "-D_GNU_SOURCE", *options, *(self.folder / target).glob("*.c"),
                          "-o", "test")
                output = self.tool(*([] if native else [TARGETS[target][1]]), "./test")
                rows = re.findall(r"^Test (\S+) .*\n.*\n\d+ *[:*]>(.*)", output, re.M)
                self.assertEqual({name: read_row(row) for name, row in rows}, wanted)

    def test_every_dialect_expresses_the_tests_of_the_thesis(self):
        for test in (LITMUS / "thesis").glob("*.litmus"):
            for backend in ["x86-tso", "power", "arm64", "arm32"]:
                self.fenceline("compile", test, "--backend", backend, "--emit", "litmus")

    def test_an_instruction_that_the_dialect_lacks_is_named(self):
        source = self.write("t.litmus", "C t\n{}\nP0(int *x) { int r = *x; *x = r >> 1; }\n")
        done = self.fenceline("compile", source, "--backend", "x86-tso", "--emit", "litmus", code=2)
        self.assertIn('cannot express this test: P0 needs "sarl', done.stderr)
