#include "table/statistics.h"

#include <string.h>

enum { LONGEST_WORD = 24 };

/* In lower case, and without spaces and punctuation. */
static const char NEVER_MEMBERS[] =
    " sum sums totals grandtotal subtotal count summary std stddev stdev stdevs stdevp "
    "standarddeviation stddeviation sem stderr stderror standarderror variance rsd iqr "
    "coefficientofvariation skewness kurtosis summe gesamtsumme gesamtergebnis zwischensumme "
    "anzahl stabw standardabweichung varianz somme écarttype Écarttype totalgénéral suma soma "
    "somma totale totaal summa итого Итого Всего 合计 总计 合計 总和 标准差 標準偏差 ";
static const char ALSO_SCENARIOS[] =
    " total overall mean means average averages avg median geomean geometricmean arithmeticmean "
    "grandmean grandaverage overallmean gesamt mittelwert mittel durchschnitt moyenne médiane "
    "promedio média mediana gemiddelde Среднее 平均 平均值 平均値 ";
static const char EXTREMES[] = " min max minimum maximum ";
static const char ALSO_NAMES[] = " sd se cv n var range mode all ";

/* "Std. Dev.", "Mean (n=5)" and "Mean ± SD" give " stddev ", " mean " and " mean ". */
static bool spell(crk_slice label, char word[LONGEST_WORD + 3]) {
    size_t length = 0;
    word[length++] = ' ';
    for (size_t i = 0; i < label.length; i++) {
        const char letter = label.start[i];
        const bool plus_minus =
            letter == '\xc2' && i + 1 < label.length && label.start[i + 1] == '\xb1';
        if (length > 1 &&
            (plus_minus || letter == '(' || letter == '[' || letter == ':' || letter == '+')) {
            break;
        }
        if (crk_is_digit(letter) || length > LONGEST_WORD) {
            return false;
        }
        if (crk_is_letter(letter) || (unsigned char)letter >= 0x80) {
            word[length++] = crk_ascii_lower(letter);
        }
    }
    memcpy(word + length, " ", sizeof " ");
    return length > 1;
}

/* A spreadsheet calls the subtotal of the group wt "wt Total", and a pivot table has "Sum of k1".
 */
static crk_slice without_subject(crk_slice label) {
    const char *space = memrchr(label.start, ' ', label.length);
    if (space == NULL) {
        return label;
    }
    const crk_slice last = {space + 1, (size_t)(label.start + label.length - space - 1)};
    if (crk_slice_among(last, "total,subtotal,average,ergebnis") && last.start[0] < 'a') {
        return crk_slice_of("subtotal");
    }
    const char *of = memmem(label.start, label.length, " of ", strlen(" of "));
    return of != NULL ? (crk_slice){label.start, (size_t)(of - label.start)} : label;
}

static void suspect(crk_statistic_rows *found, const crk_labelled_row *row) {
    found->first = found->has_first ? found->first : *row;
    found->has_first = true;
}

/* Max and SD may be a person and a state, so they count only beside another statistic, or last. */
void crk_statistics_note(crk_statistic_rows *found, crk_slice label, bool is_id, size_t row,
                         crk_position position) {
    char word[LONGEST_WORD + 3];
    if (!spell(without_subject(label), word) || crk_slice_among(label, found->keep)) {
        return;
    }
    const bool is_extreme = is_id && strstr(EXTREMES, word) != NULL;
    const bool may_be_name = is_extreme || (is_id && strstr(ALSO_NAMES, word) != NULL);
    const bool may_be_scenario = strstr(ALSO_SCENARIOS, word) != NULL;
    if (!may_be_name && !may_be_scenario && strstr(NEVER_MEMBERS, word) == NULL) {
        return;
    }
    if (found->count > 0 && found->last.row + 1 == row) {
        suspect(found, &found->last);
    }
    found->last = (crk_labelled_row){row, position, crk_slice_show(label)};
    if (!may_be_name) {
        suspect(found, &found->last);
    }
    found->may_be_scenarios = (found->count == 0 || found->may_be_scenarios) &&
                              (is_extreme || (may_be_scenario && found->count == row));
    found->count++;
}

const crk_labelled_row *crk_statistics_refused(const crk_statistic_rows *found, size_t rows) {
    if (found->count == 0 || rows == 1 || (found->may_be_scenarios && rows - found->count < 2) ||
        (!found->has_first && found->last.row + 1 < rows)) {
        return NULL;
    }
    const crk_labelled_row *refused = found->has_first ? &found->first : &found->last;
    crk_error_set(
        "the row '%s' seems to be a total or another statistic of the members; remove such "
        "rows, or name it in --keep if it is a member",
        refused->label.text);
    return refused;
}
