/* Memory orders as a lattice, for operations that have two. */
#pragma once

#include "model/lang/program.h"

/* The weakest order that is at least as strong as both. */
static inline Order order_join(Order a, Order b) {
    const Order higher = a > b ? a : b;
    const bool acquires = order_acquires(a) || order_acquires(b);
    return higher == ORDER_RELEASE && acquires ? ORDER_ACQ_REL : higher;
}
