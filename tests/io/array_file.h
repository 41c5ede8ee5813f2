// The bytes of .npy files.
#ifndef CRK_TESTS_IO_ARRAY_FILE_H
#define CRK_TESTS_IO_ARRAY_FILE_H

#include <string>

inline std::string npy(const std::string &type, const std::string &shape, const std::string &data,
                       const std::string &fortran = "False", char version = 1) {
    const std::string header =
        "{'descr': " + type + ", 'fortran_order': " + fortran + ", 'shape': " + shape + ", }  \n";
    return std::string("\x93NUMPY") + version + '\0' + static_cast<char>(header.size()) +
           std::string(version == 1 ? 1 : 3, '\0') + header + data;
}

#endif
