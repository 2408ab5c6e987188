#include "harness/cli/parallel.h"

#include <pthread.h>
#include <sched.h>
#include <stdlib.h>
#include <unistd.h>

#include "model/support/alloc.h"

/* The main thread's usual size, whatever the C library would give other threads. */
enum {
    STACK_BYTES = 8 << 20
};

typedef struct Pool {
    pthread_mutex_t lock;
    size_t count, started, finished;
    bool *done;
    Piece *work, *finish;
    void *context;
} Pool;

size_t parallel_width(const Config *config) {
    if (config->jobs > 0)
        return (size_t)config->jobs;
    cpu_set_t allowed;
    const long count = sched_getaffinity(0, sizeof allowed, &allowed) == 0
                           ? CPU_COUNT(&allowed)
                           : sysconf(_SC_NPROCESSORS_ONLN);
    return count > 0 ? (size_t)count : 1;
}

static void *serve(void *argument) {
    Pool *pool = argument;
    pthread_mutex_lock(&pool->lock);
    while (pool->started < pool->count) {
        const size_t index = pool->started++;
        pthread_mutex_unlock(&pool->lock);
        pool->work(index, pool->context);
        pthread_mutex_lock(&pool->lock);
        pool->done[index] = true;
        while (pool->finish && pool->finished < pool->count && pool->done[pool->finished])
            pool->finish(pool->finished++, pool->context);
    }
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

void parallel_for(size_t count, size_t width, Piece *work, Piece *finish, void *context) {
    Pool pool = {.lock = PTHREAD_MUTEX_INITIALIZER,
                 .count = count,
                 .done = xcalloc(count, sizeof(bool)),
                 .work = work,
                 .finish = finish,
                 .context = context};
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    pthread_t *threads = xcalloc(width, sizeof *threads);
    size_t others = 0;
    /* If a thread cannot start, those that did, and this one, take its share. */
    while (others + 1 < width && others + 1 < count &&
           pthread_create(&threads[others], &attributes, serve, &pool) == 0)
        others++;
    serve(&pool);
    while (others > 0)
        pthread_join(threads[--others], NULL);
    pthread_attr_destroy(&attributes);
    free(threads);
    free(pool.done);
}
