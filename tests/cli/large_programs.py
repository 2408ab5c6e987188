"""Litmus tests of any size, as text."""

import random


def load(location, order="relaxed"):
    return f"atomic_load_explicit({location}, memory_order_{order})"


def store(location, value, order="relaxed"):
    return f"atomic_store_explicit({location}, {value}, memory_order_{order});"


def litmus(name, locations, threads):
    """`threads` holds a list of statements for each."""
    parameters = ", ".join(f"atomic_int *{location}" for location in locations)
    bodies = ("".join(f"  {statement}\n" for statement in body) for body in threads)
    return f"C {name}\n{{}}\n" + "".join(f"P{number}({parameters}) {{\n{body}}}\n"
                                         for number, body in enumerate(bodies))


def far_too_large(threads, accesses):
    """Random relaxed accesses, whose arithmetic makes the values explode."""
    dice = random.Random(1)
    locations = [f"x{number}" for number in range(8)]

    def access(number):
        location, register = dice.choice(locations), f"r{dice.randrange(4)}"
        return (f"{register} = {load(location)};" if dice.randrange(2)
                else store(location, f"{register} * 3 + {number}"))

    return litmus("large", locations,
                  [["int r0 = 0, r1 = 0, r2 = 0, r3 = 0;"] + [access(i) for i in range(accesses)]
                   for _ in range(threads)])
