/* What --summary and --plot ask for. */
#ifndef CRK_CLI_DIGEST_SETTINGS_H
#define CRK_CLI_DIGEST_SETTINGS_H

/* The flags' values as typed, or NULL. */
typedef struct digest_settings {
    const char *summary;
    const char *summary_of;
    const char *plot;
    const char *plot_of;
    const char *plot_as;
} digest_settings;

#endif
