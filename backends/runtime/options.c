#include "options.h"

#include <ctype.h>
#include <errno.h>
#include <getopt.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum {
    DEFAULT_ITERATIONS = 1000000,
    MOST_CPUS = 1 << 14
};

typedef struct Unit {
    const char *suffix;
    uint64_t size;
} Unit;

static const Unit no_units[] = {{"", 1}, {NULL, 0}};
static const Unit count_units[] = {
    {"", 1}, {"k", 1000}, {"M", 1000000}, {"G", 1000000000}, {NULL, 0}};
static const Unit millisecond_units[] = {{"", 1000},   {"ms", 1},      {"s", 1000},
                                         {"m", 60000}, {"h", 3600000}, {NULL, 0}};

static const struct option long_options[] = {
    {"iterations", required_argument, NULL, 'n'},
    {"time", required_argument, NULL, 't'},
    {"seed", required_argument, NULL, 's'},
    {"setting", required_argument, NULL, 'S'},
    {"fixed", no_argument, NULL, 'f'},
    {"cpus", required_argument, NULL, 'c'},
    {"instances", required_argument, NULL, 'i'},
    {"records", no_argument, NULL, 'r'},
    {"help", no_argument, NULL, 'h'},
    {0},
};

static _Noreturn void print_help(const Test *test) {
    const char *self = program_invocation_name;
    printf("Usage: %s [OPTION...]\n"
           "Runs the litmus test %s and prints a histogram of its outcomes.\n\n"
           "  --iterations N  stop after N iterations; takes k, M and G (default: 1M)\n"
           "  --time T        stop after this long; takes ms, s, m and h\n"
           "  --seed N        seed the search for settings (default: a fresh one)\n"
           "  --setting S     start the search at this setting\n"
           "  --fixed         keep that setting, and do not search\n"
           "  --cpus LIST     use these CPUs, in this order (default: all that are allowed)\n"
           "  --instances N   run at most N instances side by side; other CPUs make stress\n"
           "  --records       print progress and results for fenceline to read\n\n"
           "Exit status: 0 done, 1 a forbidden outcome was seen, 2 bad usage, 3 incomplete.\n\n"
           "Examples:\n"
           "  %s --time 10s\n"
           "  %s --cpus 0,8 --setting group=8,stride=64 --fixed\n",
           self, test->name, self, self);
    exit(STATUS_OK);
}

/* 0 for an unknown suffix. */
static uint64_t unit_size(const Unit *units, const char *suffix) {
    while (units->suffix && strcmp(units->suffix, suffix) != 0)
        units++;
    return units->size;
}

static uint64_t parse_whole(const char *flag, const char *text, const Unit *units, uint64_t least) {
    char *end;
    errno = 0;
    const uint64_t number = strtoull(text, &end, 10), unit = unit_size(units, end);
    if (!isdigit((unsigned char)text[0]) || unit == 0 || number < least)
        die(STATUS_BAD_USAGE, "%s: '%s' is not a %swhole number", flag, text,
            least ? "positive " : "");
    if (errno != 0 || number > UINT64_MAX / unit)
        die(STATUS_BAD_USAGE, "%s: '%s' is too large", flag, text);
    return number * unit;
}

static double parse_seconds(const char *text) {
    char *end;
    const double number = strtod(text, &end);
    const double seconds = number * (double)unit_size(millisecond_units, end) / 1000;
    if (!(seconds > 0 && seconds < 1e12))
        die(STATUS_BAD_USAGE, "--time: '%s' is not a time such as 500ms, 10s, 5m or 1h", text);
    return seconds;
}

static CpuList parse_cpus(char *text) {
    CpuList list = {.cpus = allocate(strlen(text), sizeof(uint32_t))};
    while (text) {
        const char *item = strsep(&text, ",");
        const uint64_t cpu = parse_whole("--cpus", item, no_units, 0);
        if (cpu >= MOST_CPUS)
            die(STATUS_BAD_USAGE, "--cpus: '%s' is too large", item);
        for (uint32_t i = 0; i < list.count; i++) {
            if (list.cpus[i] == cpu)
                die(STATUS_BAD_USAGE, "--cpus: %s is given twice", item);
        }
        list.cpus[list.count++] = (uint32_t)cpu;
    }
    return list;
}

static CpuList allowed_cpus(void) {
    const size_t size = CPU_ALLOC_SIZE(MOST_CPUS);
    cpu_set_t *set = allocate(1, size);
    if (sched_getaffinity(0, size, set) != 0)
        die(STATUS_INCOMPLETE, "cannot find the allowed CPUs: %s", strerror(errno));
    CpuList list = {.cpus = allocate((size_t)CPU_COUNT_S(size, set), sizeof(uint32_t))};
    for (uint32_t cpu = 0; cpu < MOST_CPUS; cpu++) {
        if (CPU_ISSET_S(cpu, size, set))
            list.cpus[list.count++] = cpu;
    }
    free(set);
    return list;
}

/* The runtime knows no topology, but neighbouring numbers are usually near. Every second instance
 * trades its CPUs with the others, so that a large machine also gets distant placements. */
static void scatter_cpus(const Options *options) {
    const uint32_t workers = options->workers, count = options->instances / 2 * workers;
    Dice dice = dice_seeded(options->seed);
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t k = dice_roll(&dice, i + 1);
        uint32_t *one = &options->cpus.cpus[i + (i / workers + 1) * workers];
        uint32_t *other = &options->cpus.cpus[k + (k / workers + 1) * workers];
        const uint32_t cpu = *one;
        *one = *other;
        *other = cpu;
    }
}

static void apply_option(Options *options, int letter, const Test *test) {
    switch (letter) {
    case 'n':
        options->iterations = parse_whole("--iterations", optarg, count_units, 1);
        break;
    case 't':
        options->seconds = parse_seconds(optarg);
        break;
    case 's':
        options->seed = parse_whole("--seed", optarg, no_units, 0);
        break;
    case 'S':
        options->setting = setting_parse(optarg);
        options->has_setting = true;
        break;
    case 'f':
        options->is_fixed = true;
        break;
    case 'c':
        options->cpus = parse_cpus(optarg);
        break;
    case 'i':
        options->instances = smaller(parse_whole("--instances", optarg, no_units, 1), MOST_CPUS);
        break;
    case 'r':
        options->prints_records = true;
        break;
    case 'h':
        print_help(test);
    default:
        die(STATUS_BAD_USAGE, "see --help");
    }
}

Options options_parse(int count, char **arguments, const Test *test) {
    Options options = {.seed = (uint64_t)time(NULL) ^ (uint64_t)getpid() << 31,
                       .setting = setting_parse(""),
                       .instances = MOST_CPUS};
    for (int letter; (letter = getopt_long(count, arguments, "h", long_options, NULL)) != -1;)
        apply_option(&options, letter, test);
    if (optind < count)
        die(STATUS_BAD_USAGE, "unexpected argument '%s'; see --help", arguments[optind]);

    if (options.iterations == 0 && options.seconds == 0)
        options.iterations = DEFAULT_ITERATIONS;
    const bool has_cpus = options.cpus.count > 0;
    if (!has_cpus)
        options.cpus = allowed_cpus();
    options.workers = smaller(options.cpus.count, test->thread_count);
    options.instances = smaller(options.cpus.count / options.workers, options.instances);
    if (!has_cpus)
        scatter_cpus(&options);
    return options;
}
