// The cases of a study as plain data, and their part of a report.
#pragma once

#include <functional>

#include "backends/report/page.h"

namespace emod::report {

struct Cases {
  struct Column {
    enum class Role : std::uint8_t { Result, Input, Subscript };

    std::string name;
    Role role = Role::Result;
    std::vector<double> values;      // by case; NaN where it has none
    std::vector<std::string> words;  // if there are any, the values are places in this
    bool is_objective = false;
  };

  std::int64_t count = 0;
  std::function<std::string(std::int64_t)> name_of;  // a case
  std::string index_name;
  std::vector<Column> columns;
};

void add_cases(std::vector<Block>& blocks, const Cases& cases);

// tornado.cpp

// Of a design whose cases are "base", "F low" and "F high"; false if this is none.
bool add_factor_tornado(std::vector<Block>& blocks, const Cases& cases,
                        const std::vector<const Cases::Column*>& results);

// The mean of a result over the cases with an input in its lowest fifth, and in its highest.
struct Swing {
  const Cases::Column* input = nullptr;
  double low = 0;
  double high = 0;
};
std::vector<Swing> swings_of(const Cases::Column& result,
                             const std::vector<const Cases::Column*>& inputs);  // widest first
void add_sample_tornado(std::vector<Block>& blocks, const std::vector<const Cases::Column*>& results,
                        const std::vector<const Cases::Column*>& inputs);

}  // namespace emod::report
