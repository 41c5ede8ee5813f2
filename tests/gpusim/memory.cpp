// The driver's functions that allocate, copy and describe memory.
#include <cstring>

#include "driver.h"

namespace gpusim {
namespace {

// The ordinal that the driver gives for memory that it does not know.
constexpr int NO_ORDINAL = -2;

uint64_t footprint(uint64_t size) {
    return (size + 511) / 512 * 512;
}

void release(Address address, Space space, const char *too_early) {
    Context &context = current_context();
    const auto found = driver().memory.find(address);
    if (found == driver().memory.end() || found->second->space != space ||
        found->second->in_module) {
        violate(INVALID_VALUE, hex(address) + " is not the start of a live allocation of its kind");
    }
    const std::shared_ptr<Allocation> memory = found->second;
    if (!memory->portable) {
        check_owner(context, memory->device, "the memory");
    }
    check_unused(memory.get(), too_early);
    driver().memory.erase(address);
    Context &owner = driver().contexts[memory->device];
    if (space == Space::PINNED) {
        owner.pinned_bytes -= memory->size;
    } else {
        owner.used_bytes -= footprint(memory->size);
    }
    healthy(context);
}

// The bytes behind a device range, which `work` then uses.
char *device_bytes(const Context &context, Address address, size_t size, Work &work) {
    const auto memory = device_range(driver().memory, context.device, address, size, INVALID_VALUE);
    work.uses.push_back(memory);
    return memory->bytes + (address - memory->address);
}

void check_host_range(const void *pointer, size_t size, Work &work) {
    const Address address = to_handle(pointer);
    require(pointer != nullptr, "the host pointer is null");
    require(address < PRIVATE_WINDOWS, "the host pointer is a device address");
    if (const auto pinned = find_allocation(driver().memory, address)) {
        require(size <= pinned->size - (address - pinned->address),
                "the host range runs past the end of its pinned buffer");
        work.kind = Work::PINNED_COPY;
        work.uses.push_back(pinned);
    }
}

void upload(Address to, const void *from, size_t size, CUstream handle, bool blocks) {
    Context &context = healthy(current_context());
    const Stream stream = find_stream(context, handle);
    if (size == 0) {
        return;
    }
    Work work;
    char *bytes = device_bytes(context, to, size, work);
    check_host_range(from, size, work);
    context.stats.bytes_to_device += size;
    if (blocks && work.kind != Work::PINNED_COPY) {
        // From pageable memory, the call returns once the bytes are in a staging buffer. The caller
        // cannot be blamed for a free that overtakes them.
        enqueue(context, stream, {Work::OTHER, [] {}, {}});
        finish(context, stream);
        const std::string staged(static_cast<const char *>(from), size);
        const auto arrive = [bytes, staged, kept = work.uses] {
            staged.copy(bytes, staged.size());
        };
        enqueue(healthy(context), stream, {Work::STAGED_COPY, arrive, {}});
        return;
    }
    work.run = [=] { std::memcpy(bytes, from, size); };
    enqueue(context, stream, std::move(work));
    if (blocks) {
        finish(context, stream);
        healthy(context);
    }
}

void download(void *to, Address from, size_t size, CUstream handle, bool blocks) {
    Context &context = healthy(current_context());
    const Stream stream = find_stream(context, handle);
    if (size == 0) {
        return;
    }
    Work work;
    const char *bytes = device_bytes(context, from, size, work);
    check_host_range(to, size, work);
    context.stats.bytes_to_host += size;
    work.run = [=] { std::memcpy(to, bytes, size); };
    enqueue(context, stream, std::move(work));
    if (blocks) {
        finish(context, stream);
        healthy(context);
    }
}

template <class T> void put(void *place, T value) {
    output(static_cast<T *>(place)) = value;
}

// `memory` is null for an address that the driver does not know.
void describe_pointer(int attribute, const Allocation *memory, void *place) {
    const bool known = memory != nullptr;
    const unsigned type =
        known && memory->space == Space::PINNED ? MEMORYTYPE_HOST : MEMORYTYPE_DEVICE;
    switch (attribute) {
    case POINTER_ATTRIBUTE_CONTEXT:
        return put(place, known ? context_handle(memory->device) : nullptr);
    case POINTER_ATTRIBUTE_MEMORY_TYPE:
        return put(place, known ? type : 0U);
    case POINTER_ATTRIBUTE_IS_MANAGED:
        return put(place, 0U);
    case POINTER_ATTRIBUTE_DEVICE_ORDINAL:
        return put(place, known ? memory->device : NO_ORDINAL);
    case POINTER_ATTRIBUTE_RANGE_START_ADDR:
        return put<CUdeviceptr>(place, known ? memory->address : 0);
    case POINTER_ATTRIBUTE_RANGE_SIZE:
        return put<size_t>(place, known ? memory->size : 0);
    default:
        violate(INVALID_VALUE, "attribute " + std::to_string(attribute) + " is not simulated");
    }
}

} // namespace

uint64_t free_bytes(const Context &context) {
    return driver().config.devices[context.device].memory - context.used_bytes;
}

void reserve(Context &context, uint64_t bytes) {
    if (bytes > free_bytes(context)) {
        refuse(OUT_OF_MEMORY);
    }
    context.used_bytes += bytes;
    context.stats.peak_device_bytes = std::max(context.stats.peak_device_bytes, context.used_bytes);
}

} // namespace gpusim

using namespace gpusim;

extern "C" {

CUresult cuMemGetInfo_v2(size_t *free, size_t *total) {
    return call(__func__, [&] {
        const Context &context = healthy(current_context());
        output(free) = free_bytes(context);
        output(total) = driver().config.devices[context.device].memory;
    });
}

CUresult cuMemAlloc_v2(CUdeviceptr *dptr, size_t bytesize) {
    return call(__func__, [&] {
        Context &context = healthy(current_context());
        CUdeviceptr &address = output(dptr);
        require(bytesize > 0, "the size is 0");
        if (bytesize > free_bytes(context)) {
            refuse(OUT_OF_MEMORY);
        }
        const auto memory = std::make_shared<Allocation>(Space::GLOBAL, context.device, bytesize);
        reserve(context, footprint(bytesize));
        driver().memory[memory->address] = memory;
        address = memory->address;
    });
}

CUresult cuMemFree_v2(CUdeviceptr dptr) {
    const auto body = [&] {
        if (dptr != 0) {
            release(dptr, Space::GLOBAL, "cuMemFree_v2: queued work still uses the memory");
        }
    };
    return call(__func__, body, Call::RELEASE);
}

CUresult cuMemHostAlloc(void **pp, size_t bytesize, unsigned Flags) {
    return call(__func__, [&] {
        Context &context = healthy(current_context());
        require(bytesize > 0, "the size is 0");
        require(Flags <= MEMHOSTALLOC_PORTABLE, "only the flag PORTABLE is simulated");
        const auto memory = std::make_shared<Allocation>(Space::PINNED, context.device, bytesize);
        memory->portable = Flags == MEMHOSTALLOC_PORTABLE;
        output(pp) = memory->bytes;
        driver().memory[memory->address] = memory;
        context.pinned_bytes += bytesize;
        context.stats.peak_pinned_bytes =
            std::max(context.stats.peak_pinned_bytes, context.pinned_bytes);
    });
}

CUresult cuMemFreeHost(void *p) {
    const auto body = [&] {
        if (p != nullptr) {
            release(to_handle(p), Space::PINNED,
                    "cuMemFreeHost: queued work still uses the memory");
        }
    };
    return call(__func__, body, Call::RELEASE);
}

CUresult cuMemcpyHtoD_v2(CUdeviceptr dstDevice, const void *srcHost, size_t ByteCount) {
    return call(__func__, [&] { upload(dstDevice, srcHost, ByteCount, nullptr, true); });
}

CUresult cuMemcpyHtoDAsync_v2(CUdeviceptr dstDevice, const void *srcHost, size_t ByteCount,
                              CUstream hStream) {
    return call(__func__, [&] { upload(dstDevice, srcHost, ByteCount, hStream, false); });
}

CUresult cuMemcpyDtoH_v2(void *dstHost, CUdeviceptr srcDevice, size_t ByteCount) {
    return call(__func__, [&] { download(dstHost, srcDevice, ByteCount, nullptr, true); });
}

CUresult cuMemcpyDtoHAsync_v2(void *dstHost, CUdeviceptr srcDevice, size_t ByteCount,
                              CUstream hStream) {
    return call(__func__, [&] { download(dstHost, srcDevice, ByteCount, hStream, false); });
}

CUresult cuMemsetD8Async(CUdeviceptr dstDevice, unsigned char uc, size_t N, CUstream hStream) {
    return call(__func__, [&] {
        Context &context = healthy(current_context());
        const Stream stream = find_stream(context, hStream);
        if (N > 0) {
            Work work;
            char *bytes = device_bytes(context, dstDevice, N, work);
            work.run = [=] { std::memset(bytes, uc, N); };
            enqueue(context, stream, std::move(work));
        }
    });
}

// NOLINTNEXTLINE(readability-non-const-parameter): as NVIDIA declares it
CUresult cuPointerGetAttributes(unsigned numAttributes, CUpointer_attribute *attributes,
                                void **data, CUdeviceptr ptr) {
    return call(__func__, [&] {
        require(numAttributes > 0 && attributes != nullptr && data != nullptr, "no attributes");
        const auto memory = find_allocation(driver().memory, ptr);
        for (unsigned i = 0; i < numAttributes; i++) {
            describe_pointer(static_cast<int>(attributes[i]), memory.get(), data[i]);
        }
    });
}
}
