// The C face of a Verilated design, for verilator.rs. PORTS lists the address of each port.
#include <cstdint>
#include <memory>

#include "Vdesign.h"
#if VM_TRACE
#include "verilated_vcd_c.h"
#endif

#define EXPORT extern "C" __attribute__((visibility("default")))

namespace {
struct Instance {
    VerilatedContext context;
    std::unique_ptr<Vdesign> design;
#if VM_TRACE
    VerilatedVcdC vcd;
#endif
};
}  // namespace

EXPORT void* shim_open(void** ports, [[maybe_unused]] const char* vcd) {
    auto* instance = new Instance;
    instance->context.threads(1);
    // Seeded random bits in every register without an initial value expose a missing reset.
    instance->context.randReset(2);
    instance->context.randSeed(1);
    instance->context.traceEverOn(VM_TRACE);
    instance->design = std::make_unique<Vdesign>(&instance->context);
    Vdesign& design = *instance->design;
    for (void* port : std::initializer_list<void*>{PORTS}) *ports++ = port;
#if VM_TRACE
    design.trace(&instance->vcd, 99);
    instance->vcd.open(vcd);
#endif
    return instance;
}

EXPORT void shim_eval(void* handle) {
    auto* instance = static_cast<Instance*>(handle);
    instance->design->eval();
#if VM_TRACE
    instance->vcd.dump(instance->context.time());
    instance->context.timeInc(1);
#endif
}

EXPORT void shim_close(void* handle) {
    auto* instance = static_cast<Instance*>(handle);
    Verilated::threadContextp(&instance->context);
    instance->design->final();
    delete instance;
}
