/* The contrakt command. */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "flags/arguments.h"
#include "terminal/interrupt.h"
#include "terminal/message.h"

static const command *const commands[] = {
    &run_command,     &check_command, &compile_command,  &method_command,
    &certify_command, &bench_command, &selftest_command, NULL};

static void print_help(FILE *stream) {
    (void)fputs("Usage: contrakt COMMAND [MODEL] [flags]\n\n"
                "Integrate one ODE model for many parameter sets or initial states.\n\n",
                stream);
    for (const command *const *listed = commands; *listed != NULL; listed++) {
        (void)fprintf(stream, "  %-12s%s\n", (*listed)->name, (*listed)->summary);
    }
    (void)fputs("  --version   Show the version\n\n"
                "'contrakt COMMAND --help' lists a command's flags.\n",
                stream);
}

static int perform(const command *chosen, char *const *arguments) {
    size_t count = 0;
    for (; arguments[count] != NULL && strcmp(arguments[count], "--") != 0; count++) {
        if (is_help(arguments[count])) {
            print_command_help(chosen);
            return EXIT_DONE;
        }
    }
    settings given;
    const int status =
        settings_start(&given, count + 1) && arguments_read(chosen, arguments, &given)
            ? chosen->perform(&given)
            : EXIT_ERROR;
    settings_free(&given);
    return status;
}

static int dispatch(char *const *arguments) {
    const char *word = arguments[0];
    if (is_help(word) || strcmp(word, "help") == 0) {
        print_help(stdout);
        return EXIT_DONE;
    }
    if (strcmp(word, "--version") == 0) {
        (void)printf("contrakt %s\n", crk_version());
        return EXIT_DONE;
    }
    suggestion search = {.typed = word, .length = strlen(word)};
    for (const command *const *listed = commands; *listed != NULL; listed++) {
        if (strcmp(word, (*listed)->name) == 0) {
            return perform(*listed, arguments + 1);
        }
        suggestion_consider(&search, (*listed)->name);
    }
    suggestion_consider(&search, "--version");
    if (search.best != NULL) {
        say_error("unknown command '%s'; did you mean '%s'?", word, search.best);
    } else {
        say_error("unknown command '%s'; see 'contrakt --help'", word);
    }
    return EXIT_ERROR;
}

static void prepare_process(void) {
    /* A result file must not take the number of a closed stream and receive its messages. */
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++) {
        if (fcntl(stream, F_GETFD) < 0) {
            (void)open("/dev/null", O_RDONLY);
        }
    }
    /* Passing a file size limit is then an error like a full disk. */
    (void)signal(SIGXFSZ, SIG_IGN);
    /* Whole lines, where several runs share a log. */
    (void)setvbuf(stderr, NULL, _IOLBF, BUFSIZ);
}

int main(int argc, char **argv) {
    prepare_process();
    if (argc < 2) {
        print_help(stderr);
        return EXIT_ERROR;
    }
    int status = dispatch(argv + 1);
    if (ferror(stdout) || fclose(stdout) != 0) {
        say_error("standard output: cannot write: %s", strerror(errno));
        status = EXIT_ERROR;
    }
    interrupt_finish();
    return status;
}
