/* Comments in generated assembly and C. They are the only place where a test's own words appear. */
#pragma once

#include "backends/emit/allocate.h"

/* Appends a comment and a newline. No text can end the comment or the line early. */
void comment_text(Text *out, const char *text);

/* The statement and its line, above its instructions. */
void comment_statement(Writer *writer, const Program *program, const Stmt *stmt);
/* Which machine registers hold the thread's observed registers and its variables' addresses. */
void comment_homes(Writer *writer, const Program *program, const Allocation *allocation);
