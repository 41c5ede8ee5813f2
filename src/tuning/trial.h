/* One way to solve a model, measured. */
#ifndef CRK_TUNING_TRIAL_H
#define CRK_TUNING_TRIAL_H

#include "reference.h"

enum { MOST_SIZES = 6, WORDS_BYTES = 700 };

typedef struct speed {
    size_t members;
    double per_second;
} speed;

typedef struct trial {
    const char *device;
    const char *method;
    crk_iteration iteration; /* as asked for, then as used */
    crk_precision precision;
    char description[WORDS_BYTES]; /* of the device */
    char setback[WORDS_BYTES];     /* why it has no speed, or "" */
    double compile_seconds;
    double rtol;
    double atol;
    double error;
    double steps; /* this and the next three for each member */
    double rejections;
    double evaluations;
    double iterations;
    double lanes_busy; /* NaN if the device cannot tell */
    speed full;        /* with a batch that takes a share of the given time */
    speed sizes[MOST_SIZES];
    size_t size_count;
} trial;

/* What all trials share. */
typedef struct survey {
    const settings *given;
    double accuracy;
    double seconds;
    population all;
    yardstick stick;
    trial *trials;
    size_t count;
} survey;

/* Finds the loosest tolerance that gives the accuracy, and the speed there. A method that cannot is
 * no error. Each prints what is wrong. */
bool trial_run(survey *whole, trial *next);

/* Adds the speed with batches of rising sizes. */
bool trial_scale(const survey *whole, trial *next);

/* The fastest on a device, or on any if `device` is NULL. NULL if none has a speed. */
trial *fastest_trial(const survey *whole, const char *device);

void print_survey(const survey *whole);
bool print_survey_json(const survey *whole);

#endif
