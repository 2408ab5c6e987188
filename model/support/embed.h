/* Puts a file of the source tree into the program. The folder's build.mk names the file as a
 * prerequisite of the object, because the compiler's dependency output does not see it. */
#pragma once

/* Defines `name`, which ends in an added NUL, and `name_end`, which points at that NUL. */
/* NOLINTBEGIN(bugprone-macro-parentheses): `name` is a declarator */
#define EMBED(name, path)                                                                          \
    __asm__(".pushsection .rodata\n" #name ":\n.incbin \"" path "\"\n" #name                       \
            "_end:\n.byte 0\n.popsection\n");                                                      \
    extern const char name[] __attribute__((visibility("hidden")));                                \
    extern const char name##_end[] __attribute__((visibility("hidden")))
/* NOLINTEND(bugprone-macro-parentheses) */
