"""Threads mean what C means: random code gives the same values here and from the C compiler."""

import random
import subprocess

from tests.cli.support import CliTest, read_log

TYPES = ["int", "unsigned", "long", "uint64_t", "int8_t", "unsigned char", "short", "bool"]
LITERALS = ["0", "1", "3", "200", "-7", "0x80000000", "2147483647", "5u", "-1L", "0xffULL", "'a'"]
OPERATORS = "+ - * & | ^ == != < <= > >= && ||".split()
REGISTERS = [f"r{i}" for i in range(4)]
PROGRAMS = 300


class Code:
    """Random C with no undefined behaviour once signed overflow wraps."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.pick = self.random.choice

    def place(self, depth):
        return self.pick([*REGISTERS, "(*x)", f"a[({self.expression(depth - 1)}) & 3]"])

    def expression(self, depth):
        if depth <= 0:
            return self.pick([*LITERALS, *REGISTERS, *REGISTERS, "(*x)"])
        a, b = self.expression(depth - 1), self.expression(depth - 2)
        return self.pick([
            f"{a} {self.pick(OPERATORS)} {b}", f"({a} {self.pick(OPERATORS)} {b})",
            f"{self.pick('-~!+')} {a}", f"({self.pick(TYPES)}){a}",
            f"({a} ? {b} : {self.expression(0)})", self.place(depth),
            f"(({a}) {self.pick(['<<', '>>'])} (({b}) & 31))",
            f"(({a}) {self.pick('/%')} ((({b}) & 7) + 1))"])

    def block(self, depth, loops):
        count = self.random.randint(1, 3)
        return "{ " + " ".join(self.statement(depth, loops) for _ in range(count)) + " }"

    def statement(self, depth, loops):
        kind = self.random.randrange(9 if depth > 0 else 5)
        if kind < 3:
            return f"{self.place(1)} {self.pick(['=', '+=', '*=', '^='])} {self.expression(3)};"
        if kind == 3:
            return self.pick(["{}++;", "--{};"]).format(self.place(1))
        if kind == 4:
            jump = self.pick(["break", "continue"] * 4 * loops + ["return", ""])
            return f"if ({self.expression(2)}) {jump};"
        if kind < 7:
            return (f"if ({self.expression(2)}) {self.block(depth - 1, loops)} "
                    f"else {self.block(depth - 1, loops)}")
        i, body = f"i{depth}", self.block(depth - 1, loops + 1)
        return self.pick([f"for (int {i} = 0; {i} < 3; {i}++) {body}",
                          f"{{ int {i} = 4; while ({i}--) {body} }}",
                          f"{{ int {i} = 0; do {body} while (++{i} != 3); }}"])


class Language(CliTest):
    def test_random_code_agrees_with_the_c_compiler(self):
        source = ["#include <stdbool.h>\n#include <stdint.h>\n#include <stdio.h>"]
        for number in range(PROGRAMS):
            code = Code(number)
            registers = " ".join(f"{code.pick(TYPES[:-1])} {r} = 0;" for r in REGISTERS)
            start = " ".join(f"{r} = {code.pick(LITERALS)};" for r in REGISTERS)
            keep = " ".join(f"out[{i}] = {r};" for i, r in enumerate(REGISTERS))
            thread = (f"(int *x, long *a, long *out) {{ {registers} {start} "
                      f"{code.block(2, 0)} {keep} {code.block(2, 0)} }}")
            self.write(f"tests/t{number}.litmus", f"C t{number}\n{{ x = 9; long a[4] = {{1, -2}};"
                       f" long out[4]; }}\nP0{thread}\nlocations [a; out; x]")
            source.append(f"static void t{number}{thread}")
        source.append("""static void show(void (*thread)(int *, long *, long *)) {
            int x = 9; long a[4] = {1, -2}, out[4] = {0};
            thread(&x, a, out);
            for (int i = 0; i < 4; i++) printf("a[%d]=%ld; ", i, a[i]);
            for (int i = 0; i < 4; i++) printf("out[%d]=%ld; ", i, out[i]);
            printf("x=%d;\\n", x); }""")
        source.append("int main(void) {" + "".join(f"show(t{n});" for n in range(PROGRAMS)) + "}")
        subprocess.run(["cc", "-w", "-fwrapv", "-o", self.folder / "threads",
                        self.write("threads.c", "\n".join(source))], check=True)
        expected = subprocess.check_output([self.folder / "threads"], text=True).splitlines()
        sets = read_log(self.fenceline("outcomes", "--model", "sc", "tests").stdout)
        for number, row in enumerate(expected):
            self.assertEqual(sets[f"t{number}"], {row}, source[1 + number])
