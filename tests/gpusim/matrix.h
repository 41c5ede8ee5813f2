// What the stand-ins for cuBLAS and cuSOLVER share.
#ifndef CRK_GPUSIM_MATRIX_H
#define CRK_GPUSIM_MATRIX_H

#include <algorithm>

#include "driver.h"

namespace gpusim {

inline LibraryHandle &find_library_handle(LibraryHandles &handles, const Context &context,
                                          const void *handle) {
    const auto found = handles.find(to_handle(handle));
    if (found == handles.end()) {
        violate(INVALID_HANDLE, "the handle was never created, or has been destroyed");
    }
    check_owner(context, found->second.device, "the handle");
    return found->second;
}

// With less than `room` bytes free it fails, and does not say that it is memory that it lacks.
inline CUresult create_library_handle(const char *name, LibraryHandles &handles, void **handle,
                                      uint64_t room = 0) {
    return call(name, [&] {
        const Context &context = healthy(current_context());
        if (free_bytes(context) < room) {
            refuse(NOT_INITIALIZED);
        }
        const Handle id = new_handle();
        output(handle) = to_pointer<void *>(id);
        handles[id] = {context.device, nullptr};
    });
}

inline CUresult destroy_library_handle(const char *name, LibraryHandles &handles,
                                       const void *handle) {
    const auto body = [&] {
        Context &context = current_context();
        find_library_handle(handles, context, handle);
        handles.erase(to_handle(handle));
        healthy(context);
    };
    return call(name, body, Call::RELEASE);
}

inline CUresult set_library_stream(const char *name, LibraryHandles &handles, const void *handle,
                                   CUstream stream) {
    return call(name, [&] {
        const Context &context = current_context();
        find_stream(context, stream);
        find_library_handle(handles, context, handle).stream = stream;
    });
}

// Lets other devices work meanwhile.
template <class Body> void without_lock(const Body &body) {
    driver().lock.unlock();
    body();
    driver().lock.lock();
}

// The first and the end address of each run of adjacent values.
using Extents = std::vector<std::pair<Address, Address>>;

// Column-major, in device memory. `values` is null if it is empty.
template <class T> struct Matrix {
    Matrix(const char *name, int device, Address start, int height, int width, int leading)
        : address(start), rows(height), columns(width), stride(leading) {
        const auto refuse_it = [&](int code, const std::string &reason) {
            violate(code, std::string(name) + ": " + reason);
        };
        if (leading < std::max(height, 1)) {
            refuse_it(INVALID_VALUE, "the leading dimension " + std::to_string(leading) +
                                         " is too small for " + std::to_string(height) + " rows");
        }
        if (rows == 0 || columns == 0) {
            return;
        }
        if (address % sizeof(T) != 0) {
            refuse_it(MISALIGNED_ADDRESS,
                      hex(address) + " is not aligned to " + std::to_string(sizeof(T)) + " bytes");
        }
        const size_t count = std::min((columns - 1) * stride + rows, SIZE_MAX / sizeof(T));
        try {
            memory = device_range(driver().memory, device, address, count * sizeof(T), 0);
        } catch (const Error &error) {
            refuse_it(ILLEGAL_ADDRESS, error.what());
        }
        values = reinterpret_cast<T *>(memory->bytes + (address - memory->address));
    }

    T *column(size_t index) const {
        return values + index * stride;
    }

    void add_extents(Extents &extents) const {
        const size_t together = stride == rows ? columns : 1;
        for (size_t j = 0; values != nullptr && j < columns; j += together) {
            const Address first = address + j * stride * sizeof(T);
            extents.emplace_back(first, first + together * rows * sizeof(T));
        }
    }

    Address address;
    size_t rows;
    size_t columns;
    size_t stride;
    std::shared_ptr<Allocation> memory;
    T *values = nullptr;
};

// Whether any two of the extents and the matrices share a byte.
template <class... Matrices> bool overlap(Extents extents, const Matrices &...matrices) {
    (matrices.add_extents(extents), ...);
    std::sort(extents.begin(), extents.end());
    const auto reaches = [](const auto &low, const auto &high) { return low.second > high.first; };
    return std::adjacent_find(extents.begin(), extents.end(), reaches) != extents.end();
}

} // namespace gpusim

#endif
