#include "base/format.h"

#include <string.h>

#include "base/error.h"

#define UNPACK(name, command)                                                                      \
    { name, "unpack it with: " command " > unpacked", CRK_FORMAT_WRAPPER }
#define PYTHON(modules, code) "convert it with: python3 -c 'import sys, " modules "; " code "' FILE"
#define PANDAS(frame) PYTHON("pandas as pd", frame ".to_csv(\"converted.csv\")")
#define READ(reader) PANDAS("pd.read_" reader "(sys.argv[1])")
#define RSCRIPT(frame)                                                                             \
    "convert it with: Rscript -e 'f <- commandArgs(TRUE); write.csv(" frame                        \
    ", \"converted.csv\")' FILE"
#define AS_TEXT "save its contents as plain text or CSV"
#define FROM_WORKBOOK "save the sheet as CSV, or " READ("excel")

/* One array is the table, and several are its columns. */
#define FROM_NPZ                                                                                   \
    PYTHON("numpy as np", "z = np.load(sys.argv[1]); a = [z[k] for k in z]; "                      \
                          "whole = len(a) == 1 and (a[0].ndim > 1 or a[0].dtype.names or "         \
                          "\"arr_0\" in z); np.save(\"converted.npy\", a[0] if whole else "        \
                          "np.rec.fromarrays(a, names=z.files))")
#define FROM_NPY PYTHON("numpy as np", "np.savetxt(\"converted.txt\", np.load(sys.argv[1]))")
#define FROM_MATLAB                                                                                \
    "convert it in MATLAB with: writetable(struct2table(load(FILE)), 'converted.csv')"
#define FROM_ARROW_STREAM                                                                          \
    PYTHON("pyarrow as pa", "pa.ipc.open_stream(sys.argv[1]).read_pandas()"                        \
                            ".to_csv(\"converted.csv\")")
#define FROM_PICKLE "a pickle can run code, so only if you trust it, " READ("pickle")
#define FROM_SQLITE                                                                                \
    "convert it with: sqlite3 -header -csv FILE 'select * from TABLE_NAME' > converted.csv"

typedef struct signature {
    const char *magic;
    size_t length;
    crk_format format;
    size_t offset;
    const char *holds;  /* is also among the first bytes */
    const char *suffix; /* of the file's name */
    bool is_text;       /* any other magic counts only in a binary file: PAR1 may be a column */
} signature;

#define MAGIC(bytes) .magic = (bytes), .length = sizeof(bytes) - 1
#define DATA(name, remedy)                                                                         \
    { name, remedy, CRK_FORMAT_DATA }
#define ZIP MAGIC("PK\3\4")
#define GZIP MAGIC("\x1f\x8b")
#define WORKBOOK DATA("an Excel workbook", FROM_WORKBOOK)
#define R_OBJECT DATA("an R object", RSCRIPT("readRDS(f)"))
#define R_WORKSPACE DATA("an R workspace", RSCRIPT("get(load(f)[1])"))
#define PICKLE(name)                                                                               \
    { name, FROM_PICKLE, CRK_FORMAT_PICKLE }
#define CHECKPOINT                                                                                 \
    { "a PyTorch checkpoint", AS_TEXT, CRK_FORMAT_PICKLE }

/* The first that fits decides. */
static const signature SIGNATURES[] = {
    {ZIP, {"a NumPy .npz archive", FROM_NPZ, CRK_FORMAT_NPZ}, .holds = ".npy"},
    {ZIP, CHECKPOINT, .holds = "/data.pkl"},
    {ZIP, DATA("an OpenDocument workbook", FROM_WORKBOOK), .holds = "opendocument.spreadsheet"},
    {ZIP, DATA("an OpenDocument file", AS_TEXT), .holds = "opendocument."},
    {ZIP, DATA("a Word document", AS_TEXT), .holds = "word/_rels/"},
    {ZIP, DATA("a Word document", AS_TEXT), .holds = "word/document"},
    {ZIP, WORKBOOK, .holds = "xl/"},
    {ZIP, WORKBOOK, .suffix = ".xlsx"},
    {ZIP, DATA("an Office workbook or document", AS_TEXT), .holds = "[Content_Types].xml"},
    {ZIP, UNPACK("a zip archive", "unzip -p FILE")},
    {MAGIC("\xd0\xcf\x11\xe0"), DATA("an old Excel workbook or Office document", FROM_WORKBOOK)},
    {GZIP, R_OBJECT, .suffix = ".rds"},
    {GZIP, R_WORKSPACE, .suffix = ".rdata"},
    {GZIP, R_WORKSPACE, .suffix = ".rda"},
    {GZIP, UNPACK("compressed with gzip", "gunzip < FILE")},
    {MAGIC("\x1f\x9d"), UNPACK("compressed with compress", "gunzip < FILE")},
    {MAGIC("\3757zXZ\0"), UNPACK("compressed with xz", "xz -d < FILE")},
    {MAGIC("]\0\0"), UNPACK("compressed with lzma", "xz -d < FILE"), .suffix = ".lzma"},
    {MAGIC("1AY&SY"), UNPACK("compressed with bzip2", "bunzip2 < FILE"), .offset = 4,
     .is_text = true},
    {MAGIC("\x28\xb5\x2f\xfd"), UNPACK("compressed with zstd", "zstd -d < FILE")},
    {MAGIC("\x04\x22\x4d\x18"), UNPACK("compressed with lz4", "lz4 -d < FILE")},
    {MAGIC("LZIP"), UNPACK("compressed with lzip", "lzip -d < FILE")},
    {MAGIC("7z\xbc\xaf\x27\x1c"), UNPACK("a 7-Zip archive", "7z e -so FILE")},
    {MAGIC("Rar!\x1a\x07"), UNPACK("a RAR archive", "unrar p -inul FILE")},
    {MAGIC("ustar"), UNPACK("a tar archive", "tar -xO < FILE"), .offset = 257},
    {MAGIC("\x93NUMPY"), DATA("a NumPy .npy array", FROM_NPY)},
    {MAGIC("PAR1"), DATA("a Parquet file", READ("parquet"))},
    {MAGIC("ARROW1"), DATA("a Feather (Arrow) file", READ("feather"))},
    {MAGIC("FEA1"), DATA("a Feather file", READ("feather"))},
    {MAGIC("\xff\xff\xff\xff"), DATA("an Arrow stream", FROM_ARROW_STREAM), .suffix = ".arrows"},
    {MAGIC("ORC"), DATA("an ORC file", READ("orc"))},
    {MAGIC("\x89HDF\r\n"), DATA("an HDF5 file", "if pandas wrote it, " READ("hdf"))},
    {MAGIC("CDF"),
     DATA("a NetCDF file", PYTHON("xarray", "xarray.open_dataset(sys.argv[1])"
                                            ".to_dataframe().to_csv(\"converted.csv\")"))},
    {MAGIC("MATLAB "), DATA("a MATLAB .mat file", FROM_MATLAB)},
    {MAGIC("SQLite format 3"), DATA("an SQLite database", FROM_SQLITE)},
    {MAGIC("X\n\0\0\0"), R_OBJECT},
    {MAGIC("RDX"), R_WORKSPACE},
    {MAGIC("<stata_dta>"), DATA("a Stata file", READ("stata"))},
    {MAGIC("\2\1"), DATA("a Stata file", READ("stata")), .offset = 1, .suffix = ".dta"},
    {MAGIC("$FL"), DATA("an SPSS file", READ("spss"))},
    {MAGIC("\xc2\xea\x81\x60"), DATA("a SAS data set", READ("sas")), .offset = 12},
    {MAGIC("HEADER RECORD*******LIB"), DATA("a SAS transport file", READ("sas"))},
    {MAGIC("{\""), DATA("a safetensors file", "name it in a model's 'tensors' line"), .offset = 8,
     .holds = "\"data_offsets\""},
    {MAGIC("\x80\2"), PICKLE("a Python pickle")},
    {MAGIC("\x80\3"), PICKLE("a Python pickle")},
    {MAGIC("\x80\4"), PICKLE("a Python pickle")},
    {MAGIC("\x80\5"), PICKLE("a Python pickle")},
    {MAGIC("%PDF-"), DATA("a PDF document", AS_TEXT), .holds = " obj", .is_text = true},
    {MAGIC("{\\rtf"), DATA("an RTF document", AS_TEXT), .is_text = true},
    {MAGIC("<?xml"), DATA("an SBML model", "export it as an XPPAUT .ode file, as COPASI can"),
     .holds = "<sbml", .is_text = true},
    {MAGIC("<?xml"), DATA("an XML document", AS_TEXT), .is_text = true},
    {MAGIC("<!DOCTYPE html"), DATA("a web page", "download the raw file"), .is_text = true},
    {MAGIC("<!doctype html"), DATA("a web page", "download the raw file"), .is_text = true},
    {MAGIC("version https://git-lfs"),
     {"a Git LFS pointer", "fetch the file with 'git lfs pull'", CRK_FORMAT_WRAPPER},
     .is_text = true},
};

static bool has_suffix(const char *path, const char *suffix) {
    const size_t length = strlen(path);
    return length >= strlen(suffix) && strcasecmp(path + length - strlen(suffix), suffix) == 0;
}

static bool fits(const signature *sign, const char *path, const char *bytes, size_t length) {
    return sign->offset + sign->length <= length &&
           memcmp(bytes + sign->offset, sign->magic, sign->length) == 0 &&
           (sign->holds == NULL ||
            memmem(bytes, length, sign->holds, strlen(sign->holds)) != NULL) &&
           (sign->suffix == NULL || has_suffix(path, sign->suffix));
}

static bool is_binary(const char *bytes, size_t length) {
    for (size_t i = 0; i < length; i++) {
        if ((unsigned char)bytes[i] < '\t') {
            return true;
        }
    }
    return false;
}

/* One line of JSON may also be the title of a table, which then follows it. */
static const crk_format *find_json(const char *text) {
    static const crk_format whole = DATA("JSON", READ("json"));
    static const crk_format lines =
        DATA("JSON Lines", PANDAS("pd.read_json(sys.argv[1], lines=True)"));
    if (text[0] != '{' && text[0] != '[') {
        return NULL;
    }
    const char first = text[1 + strspn(text + 1, " \t\r\n")];
    const char *next = text + strcspn(text, "\r\n");
    next += strspn(next, "\r\n");
    if ((first != '"' && first != '{' && first != '[') || strchr("{[ \t", *next) == NULL) {
        return NULL;
    }
    return text[0] == '{' && *next == '{' ? &lines : &whole;
}

const crk_format *crk_format_find(const char *path, const crk_text *bytes) {
    const char *start = crk_text_string(bytes);
    const size_t length =
        bytes->length < CRK_FORMAT_SAMPLE_BYTES ? bytes->length : CRK_FORMAT_SAMPLE_BYTES;
    const bool binary = is_binary(start, length);
    for (size_t i = 0; i < sizeof SIGNATURES / sizeof *SIGNATURES; i++) {
        if ((binary || SIGNATURES[i].is_text) && fits(&SIGNATURES[i], path, start, length)) {
            return &SIGNATURES[i].format;
        }
    }
    return binary ? NULL : find_json(start);
}

static void add_quoted(crk_text *text, const char *path) {
    crk_text_add(text, path[0] == '-' ? "'./" : "'");
    for (; *path != '\0'; path++) {
        crk_text_append(text, "'\\'", *path == '\'' ? 3 : 0);
        crk_text_append(text, path, 1);
    }
    crk_text_add(text, "'");
}

crk_status crk_format_refuse(const crk_format *format, const char *path, const char *objection) {
    crk_text remedy = {0};
    const char *file = strstr(format->remedy, "FILE");
    if (file != NULL) {
        crk_text_append(&remedy, format->remedy, (size_t)(file - format->remedy));
        add_quoted(&remedy, path);
    }
    crk_text_add(&remedy, file != NULL ? file + strlen("FILE") : format->remedy);
    crk_error_set("%s: this is %s, %s; %s", path, format->name, objection,
                  crk_text_string(&remedy));
    crk_text_free(&remedy);
    return CRK_ERROR_INPUT;
}
