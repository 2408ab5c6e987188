# Fenceline's settings. As it stands this is a working night: the shipped suite, a million times a
# test, under the main model and this machine's mapping. Flags override what is set here.
# Relative paths start from this file's folder. docs/configuration.md lists every key.

# What to check: each suite under each model on each back end.
# suites: [litmus]             # files, folders and @lists (default: the shipped suite)
models: [bubbly]
# backends: [x86-tso]          # default: this machine's

# How long. With more than one of these, a test stops at the first that it reaches.
iterations: 1M
# time: 10s                    # for each test
# budget: 6h                   # for the whole run: the usual choice for a night, without iterations

# The model's search. Past either limit it gives a lower bound, which never causes a violation.
model_time: 10s
model_memory: 512M
unroll: 2

# results: results             # default: under the working folder
# label: power9-a              # this machine's name on the dashboard (default: the host's)
# report: true                 # write report.html in the results folder after each run

# A known violation stays visible, but does not fail the run. Any other outcome still does.
# known_violations:
#   - test: SB+rlx-sc+rlx-sc
#     backend: x86-c11
#     outcomes: ["0:r1=0; 1:r2=0;"]
#     reason: compilers put no fence before a seq_cst load

# Your own mappings, for --backend. "May I drop this isync?"
# mappings:
#   power-no-isync:
#     base: power
#     rows:
#       load.acquire: "ld; cmp; bc"

# The compiler that the cc back end tests.
# cc:
#   command: gcc
#   flags: [-O2]

# Where histograms go after each run. What cannot be sent stays queued for the next time.
# upload:
#   url: https://dashboard.example/api/v2/write?org=lab&bucket=fenceline
#   token_file: /etc/fenceline/token
#   ca_file: /etc/fenceline/lab-ca.pem
