// Finds data races between the threads of one launch. There are no barriers, so nothing orders two
// threads, and a word that both use must be only read or only updated atomically.
#ifndef CRK_GPUSIM_RACES_H
#define CRK_GPUSIM_RACES_H

#include <array>
#include <unordered_map>

#include "allocation.h"

namespace gpusim {

enum Use { LOADS = 1, STORES = 2, UPDATES = LOADS | STORES };

class Races {
public:
    // Notes an aligned access to global memory, and gives whether it is part of a race.
    bool add(Address address, size_t size, Use use, uint32_t thread) {
        if (page == nullptr || address / PAGE_BYTES != page_number) {
            page_number = address / PAGE_BYTES;
            page = &pages[page_number];
        }
        bool races = false;
        for (size_t offset = 0; offset < size; offset += WORD_BYTES) {
            Word &word = (*page)[(address + offset) % PAGE_BYTES / WORD_BYTES];
            word.shared = word.shared || (word.uses != 0 && word.thread != thread);
            word.thread = thread;
            word.uses |= static_cast<uint8_t>(1 << use);
            races = races || (word.shared && word.uses != 1 << LOADS && word.uses != 1 << UPDATES);
        }
        return races;
    }

private:
    static constexpr size_t WORD_BYTES = 4;
    static constexpr size_t PAGE_BYTES = 4096;

    struct Word {
        uint32_t thread; // the last
        uint8_t uses;    // a bit for each
        bool shared;
    };
    using Page = std::array<Word, PAGE_BYTES / WORD_BYTES>;

    std::unordered_map<Address, Page> pages;
    Address page_number = 0;
    Page *page = nullptr; // of that number
};

} // namespace gpusim

#endif
