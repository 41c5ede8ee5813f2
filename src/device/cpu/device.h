/* The CPU device: members across vector lanes and threads. */
#ifndef CRK_DEVICE_CPU_DEVICE_H
#define CRK_DEVICE_CPU_DEVICE_H

#include "codegen/source.h"
#include "device/device.h"

crk_status crk_cpu_open(const crk_generated *generated, const crk_solver_options *options,
                        crk_device **device);

#endif
