#include "harness/upload/destination.h"

#include <ctype.h>
#include <curl/curl.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "backends/host/files.h"
#include "harness/upload/upload.h"

enum {
    LONGEST_QUOTE = 300,
    LONGEST_TOKEN = 8192
};

/* NULL unless the text is an HTTP URL. */
static CURLU *url_parse(const char *text) {
    if (strncasecmp(text, "http://", 7) != 0 && strncasecmp(text, "https://", 8) != 0)
        return NULL;
    CURLU *url = curl_url();
    if (curl_url_set(url, CURLUPART_URL, text, 0) == CURLUE_OK)
        return url;
    curl_url_cleanup(url);
    return NULL;
}

/* "" when the URL has no such part. */
static char *url_part(Arena *arena, CURLU *url, CURLUPart part, unsigned flags) {
    char *found = NULL;
    curl_url_get(url, part, &found, flags);
    char *copy = arena_string(arena, found ? found : "");
    curl_free(found);
    return copy;
}

static bool is_named(const char *parameter, const char *name) {
    return strcspn(parameter, "=") == strlen(name) && strncmp(parameter, name, strlen(name)) == 0;
}

/* A log shows only the parameters that are known to be harmless. */
static bool is_public(const char *parameter) {
    static const char *const names[] = {"db", "rp", "bucket", "org", "orgID", "consistency"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (is_named(parameter, names[i]))
            return true;
    return false;
}

/* Timestamps go in nanoseconds, which is every server's default. */
static bool is_sent(const char *parameter) {
    return !is_named(parameter, "precision");
}

/* A new password must not send everything again, but a new database must. */
static bool is_identifying(const char *parameter) {
    static const char *const words[] = {"token", "key", "secret", "pass", "auth", "sig"};
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        const char *found = strcasestr(parameter, words[i]);
        if (found && found < parameter + strcspn(parameter, "="))
            return false;
    }
    return is_sent(parameter) && !is_named(parameter, "u") && !is_named(parameter, "p");
}

/* The URL with no credentials or fragment, and only the query parameters that `keep` accepts. */
static char *url_keeping(Arena *arena, CURLU *url, bool keep(const char *parameter)) {
    static const CURLUPart dropped[] = {CURLUPART_USER, CURLUPART_PASSWORD, CURLUPART_QUERY,
                                        CURLUPART_FRAGMENT};
    CURLU *bare = curl_url_dup(url);
    for (size_t i = 0; i < COUNT_OF(dropped); i++)
        curl_url_set(bare, dropped[i], NULL, 0);
    char *kept = url_part(arena, bare, CURLUPART_URL, 0);
    curl_url_cleanup(bare);

    char *query = url_part(arena, url, CURLUPART_QUERY, 0);
    for (const char *parameter; (parameter = strsep(&query, "&"));)
        if (*parameter && keep(parameter))
            kept = arena_format(arena, "%s%c%s", kept, strchr(kept, '?') ? '&' : '?', parameter);
    return kept;
}

char *upload_public_url(const char *text) {
    CURLU *url = url_parse(text);
    Arena arena = {0};
    char *shown = xstrdup(url ? url_keeping(&arena, url, is_public) : "(not an HTTP URL)");
    arena_free(&arena);
    curl_url_cleanup(url);
    return shown;
}

static void add_secret(Destination *destination, const char *secret) {
    if (*secret)
        VECTOR_PUSH(destination->secrets, secret);
}

static void take_credentials(Destination *destination, CURLU *url) {
    Arena *arena = &destination->arena;
    const char *user = url_part(arena, url, CURLUPART_USER, CURLU_URLDECODE);
    const char *password = url_part(arena, url, CURLUPART_PASSWORD, CURLU_URLDECODE);
    if (*user || *password) {
        destination->user = user;
        destination->password = password;
        add_secret(destination, *password ? password : user);
    }
    const unsigned spellings[] = {0, CURLU_URLDECODE};
    for (size_t i = 0; i < COUNT_OF(spellings); i++) {
        char *query = url_part(arena, url, CURLUPART_QUERY, spellings[i]);
        for (const char *parameter; (parameter = strsep(&query, "&"));)
            if (is_sent(parameter) && !is_public(parameter) && !is_named(parameter, "u") &&
                strchr(parameter, '='))
                add_secret(destination, strchr(parameter, '=') + 1);
    }
}

/* /write, /api/v2/write and VictoriaMetrics' /influx/write, also behind a proxy's prefix. */
static bool is_influx_path(const char *path) {
    size_t length = strlen(path);
    length -= length > 0 && path[length - 1] == '/';
    return length >= 6 && strncmp(path + length - 6, "/write", 6) == 0;
}

static const PayloadFormat *choose_format(const char *name, const char *path) {
    if (!name)
        return is_influx_path(path) ? &influx_format : &json_format;
    if (strcmp(name, influx_format.name) == 0)
        return &influx_format;
    return strcmp(name, json_format.name) == 0 ? &json_format : NULL;
}

bool destination_parse(const UploadConfig *upload, Destination *destination, Error *error) {
    *destination = (Destination){0};
    CURLU *url = url_parse(upload->url);
    if (!url) /* It is not quoted: there is no telling which part of it is a password. */
        return FAIL(error, "upload.url is not a well-formed http:// or https:// URL");
    Arena *arena = &destination->arena;
    destination->format = choose_format(upload->format, url_part(arena, url, CURLUPART_PATH, 0));
    destination->url = destination->format == &influx_format
                           ? url_keeping(arena, url, is_sent)
                           : url_part(arena, url, CURLUPART_URL, 0);
    destination->shown = url_keeping(arena, url, is_public);
    take_credentials(destination, url);
    const char *place = url_keeping(arena, url, is_identifying);
    curl_url_cleanup(url);

    if (!destination->format)
        return FAIL(error, "upload.format is `%s`, but must be influx or json", upload->format);
    const char *identity = arena_format(arena, "%s %s", destination->format->name, place);
    destination->identity = hash_digest(identity, strlen(identity));
    return true;
}

static bool take_token(Destination *destination, const char *text, const char *origin,
                       Error *error) {
    while (isspace((unsigned char)*text))
        text++;
    char *token = arena_string(&destination->arena, text);
    size_t length = strlen(token);
    while (length > 0 && isspace((unsigned char)token[length - 1]))
        token[--length] = '\0';
    bool one_line = length > 0 && length <= LONGEST_TOKEN;
    for (size_t i = 0; i < length; i++)
        one_line = one_line && !iscntrl((unsigned char)token[i]);
    if (!one_line)
        return FAIL(error, "%s: a token is one line of 1 to %d bytes", origin, LONGEST_TOKEN);

    /* Every InfluxDB 1.x, and VictoriaMetrics, takes `user:password` by basic authentication. */
    char *colon = destination->format == &influx_format ? strchr(token, ':') : NULL;
    if (colon) {
        *colon = '\0';
        destination->user = token;
        destination->password = colon + 1;
    } else {
        destination->token = token;
    }
    add_secret(destination, colon ? colon + 1 : token);
    return true;
}

bool destination_read_token(const UploadConfig *upload, Destination *destination, Error *error) {
    if (upload->token_file) {
        Text text = {0};
        const bool ok = file_read(upload->token_file, &text, error) &&
                        take_token(destination, text_string(&text), upload->token_file, error);
        text_free(&text);
        return ok;
    }
    const char *value = upload->token_env ? getenv(upload->token_env) : NULL;
    return !value || !*value || take_token(destination, value, upload->token_env, error);
}

void destination_free(Destination *destination) {
    free(destination->secrets.items);
    arena_free(&destination->arena);
}

/* The length of the secret that the text starts with, or 0. Basic credentials are in base 64, so
 * they are known by their prefix. */
static size_t secret_length(const Destination *destination, const char *text) {
    size_t longest = 0;
    if (destination->user && strncmp(text, "Basic ", 6) == 0)
        longest = 6 + strcspn(text + 6, " \r\n\"'");
    for (size_t i = 0; i < destination->secrets.count; i++) {
        const size_t length = strlen(destination->secrets.items[i]);
        if (length > longest && strncmp(text, destination->secrets.items[i], length) == 0)
            longest = length;
    }
    return longest;
}

char *destination_quote(const Destination *destination, const char *words) {
    Text quote = {0};
    while (*words && quote.length < LONGEST_QUOTE) {
        const size_t secret = secret_length(destination, words);
        if (secret > 0)
            text_append(&quote, "(secret)");
        else if (isprint((unsigned char)*words))
            text_append_char(&quote, *words);
        else if (words[1])
            text_append_char(&quote, ' ');
        words += secret > 0 ? secret : 1;
    }
    text_append(&quote, *words ? "..." : "");
    return text_take(&quote);
}

static const char *origin(Arena *arena, const char *text) {
    CURLU *url = url_parse(text);
    if (!url)
        return "";
    const char *found = arena_format(arena, "%s %s %s", url_part(arena, url, CURLUPART_SCHEME, 0),
                                     url_part(arena, url, CURLUPART_HOST, 0),
                                     url_part(arena, url, CURLUPART_PORT, CURLU_DEFAULT_PORT));
    curl_url_cleanup(url);
    return found;
}

bool destination_same_origin(const Destination *destination, const char *url) {
    Arena arena = {0};
    const bool same = strcasecmp(origin(&arena, destination->url), origin(&arena, url)) == 0;
    arena_free(&arena);
    return same;
}
