/* fenceline doctor: whether tonight's run will work here. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "backends/host/files.h"
#include "harness/campaign/manifest.h"
#include "harness/campaign/rig.h"
#include "harness/cli/paths.h"
#include "harness/store/reader.h"
#include "harness/upload/upload.h"

static void heading(const char *topic) {
    printf("%-22s", topic);
}

static void print_cpu_ranges(const Machine *machine) {
    const uint32_t count = machine_cpu_count(machine);
    for (uint32_t first = 0, last; first < count; first = last + 1) {
        for (last = first;
             last + 1 < count && machine_cpu(machine, last + 1) == machine_cpu(machine, last) + 1;)
            last++;
        printf("%s%" PRIu32, first ? "," : "", machine_cpu(machine, first));
        if (last > first)
            printf("-%" PRIu32, machine_cpu(machine, last));
    }
}

static ExitCode check_machine(const Config *config) {
    json_t *identity = manifest_machine(config);
    heading("machine");
    printf("%s: %s, %s, Linux %s\n", member_string(identity, "label"),
           member_string(identity, "cpu"), member_string(identity, "architecture"),
           member_string(identity, "kernel"));
    json_decref(identity);
    Error error;
    Machine *machine = machine_open(&error);
    heading("topology");
    if (!machine) {
        printf("PROBLEM: %s\n", error.message);
        return EXIT_INCOMPLETE;
    }
    json_t *topology = machine_topology(machine);
    printf("cores: %" PRIu64 ", packages: %" PRIu64 ", NUMA nodes: %" PRIu64 "\n",
           member_count(topology, "cores"), member_count(topology, "packages"),
           member_count(topology, "numa_nodes"));
    heading("usable CPUs");
    printf("%" PRIu32 " (", machine_cpu_count(machine));
    print_cpu_ranges(machine);
    puts(machine_cpu_count(machine) > 1 ? ")"
                                        : "): every test will be folded, and runs will be blind");
    json_decref(topology);
    machine_close(machine);
    return EXIT_CONFORMS;
}

static ExitCode check_suites(const Config *config) {
    heading("config");
    puts(config->path ? config->path : "no config.yaml: the built-in defaults");
    TestFiles files;
    const ExitCode code = test_files_find(&files, config->suites);
    heading("suites");
    printf("%s%zu tests\n", code == EXIT_CONFORMS ? "" : "PROBLEM: ", files.paths.count);
    test_files_free(&files);
    return code;
}

/* A run makes the folder, so what counts is its nearest ancestor that exists. */
static ExitCode check_results(const Config *config) {
    char *folder = xstrdup(config->results);
    while (!path_exists(folder) && strcmp(folder, ".") != 0) {
        char *parent = path_parent(folder);
        free(folder);
        folder = parent;
    }
    const bool writable = path_is_folder(folder) && access(folder, W_OK | X_OK) == 0;
    heading("results");
    printf("%s%s%s\n", writable ? "" : "PROBLEM: ", config->results,
           writable ? "" : " cannot be written");
    free(folder);
    return writable ? EXIT_CONFORMS : EXIT_INCOMPLETE;
}

/* Only a back end that is configured has to work. */
static ExitCode check_toolchain(const Config *config, const char *name) {
    const bool needed = string_list_has(config->backends, name);
    Rig rig;
    rig_open(&rig, config, name, RIG_TO_RUN);
    const ToolchainState state = rig.state;
    heading(name);
    if (state != TOOLCHAIN_READY)
        printf("%s: %s\n", needed ? "PROBLEM" : "unavailable", rig.problem.message);
    else if (toolchain_emulator(rig.toolchain))
        printf("emulated by %s, toolchain %s\n", toolchain_emulator(rig.toolchain),
               toolchain_version(rig.toolchain));
    else
        printf("native, toolchain %s\n", toolchain_version(rig.toolchain));
    rig_close(&rig);
    if (state == TOOLCHAIN_READY || !needed)
        return EXIT_CONFORMS;
    return state == TOOLCHAIN_MISSING ? EXIT_INCOMPLETE : EXIT_BAD_INPUT;
}

static ExitCode check_toolchains(const Config *config) {
    ExitCode code = EXIT_CONFORMS;
    for (size_t i = 0; i < config->backends.count; i++)
        code = exit_worse(code, check_toolchain(config, config->backends.items[i]));
    for (size_t i = 0; backend_name_at(i); i++)
        if (!string_list_has(config->backends, backend_name_at(i)))
            check_toolchain(config, backend_name_at(i));
    return code;
}

static ExitCode check_dashboard(const UploadConfig *upload) {
    heading("dashboard");
    if (!upload->url) {
        puts("none is configured");
        return EXIT_CONFORMS;
    }
    Error error;
    const bool valid = upload_check_config(upload, &error);
    if (!valid || !upload_probe(upload, &error)) {
        printf("PROBLEM: %s\n", error.message);
        return valid ? EXIT_INCOMPLETE : EXIT_BAD_INPUT;
    }
    char *url = upload_public_url(upload->url);
    printf("%s answers\n", url);
    free(url);
    return EXIT_CONFORMS;
}

static ExitCode doctor(const Invocation *invocation) {
    const Config *config = &invocation->config;
    ExitCode code = check_machine(config);
    code = exit_worse(code, check_suites(config));
    code = exit_worse(code, check_results(config));
    code = exit_worse(code, check_toolchains(config));
    code = exit_worse(code, check_dashboard(&config->upload));
    puts(code == EXIT_CONFORMS ? "\nReady to run." : "\nNot ready: see the lines marked PROBLEM.");
    return code;
}

const Command doctor_command = {
    .name = "doctor",
    .arguments = "",
    .summary = "Check the topology, the toolchains, the configuration and the dashboard",
    .details = "It exits with 0 when all that the configuration asks for is in working order.\n",
    .examples = "  fenceline doctor\n"
                "  fenceline doctor --config /etc/fenceline/config.yaml\n",
    .settings = (const char *const[]){"backends", "target", "results", "cache", "upload.url",
                                      "upload.format", "upload.token_env", "upload.token_file",
                                      "upload.ca_file", "upload.timeout", NULL},
    .run = doctor,
};
