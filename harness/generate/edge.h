/* Edges as diy7 spells them: Rfe, PodWW, DpAddrdR, FenceScdWR, PodRRAcqRlx... */
#pragma once

#include "harness/generate/cycle.h"
#include "model/support/alloc.h"

/* The owner frees `items`. */
typedef VECTOR(Edge) EdgeList;

/* Reads edges that are separated by spaces or commas, and closes their cycle. An order alone
 * (`Rel`) belongs to the access between its neighbours. */
bool cycle_parse(const char *text, Cycle *cycle, Error *error);

/* Appends such a list to `edges`. A `*` stands for each direction or order that fits there. */
bool edges_parse(const char *text, EdgeList *edges, Error *error);

/* Appends a closed cycle's edges, in a form that cycle_parse reads. */
void cycle_print(Text *out, const Cycle *cycle);
