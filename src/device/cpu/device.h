/* The CPU device: members across vector lanes and threads. */
#ifndef CRK_DEVICE_CPU_DEVICE_H
#define CRK_DEVICE_CPU_DEVICE_H

#include "device/device.h"
#include "codegen/source.h"

crk_status crk_cpu_open(const crk_generated *generated, const crk_solver_options *options,
                        crk_device **device);

#endif
