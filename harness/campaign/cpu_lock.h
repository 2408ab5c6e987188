/* Keeps two runs on one machine off each other's CPUs, whoever started them. A run holds a lock on
 * one byte of a shared file for each of its CPUs, and the kernel drops the locks when it dies. */
#pragma once

#include "harness/hardware/machine.h"

/* Waits up to `patience` seconds for the CPUs, saying so. `*descriptor` is for cpu_lock_release.
 * Where no lock file can be had, it warns and succeeds. */
bool cpu_lock_take(const Machine *machine, double patience, int *descriptor, Error *error);
void cpu_lock_release(int descriptor);
