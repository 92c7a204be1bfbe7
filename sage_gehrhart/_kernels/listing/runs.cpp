#include "runs.hpp"

namespace gehrhart {
namespace {

Int raised(const Int& base, int power) {
  if (power == 1) return base;
  const Int half = raised(base, power / 2);
  return power % 2 ? half * half * base : half * half;
}

}  // namespace

RunSums::RunSums(Matrix forms, const std::vector<Product>& products, int degree, Stop& stop)
    : forms_(std::move(forms)),
      degree_(degree),
      stop_(stop),
      sums_(products.size()),
      values_(forms_.size()),
      tables_(products.size()) {
  for (const Product& product : products) {
    std::vector<Factor>& factors = products_.emplace_back();
    for (const auto& [polynomial, power] : product) {
      factors.push_back({{}, power});
      for (const auto& [exponents, coefficient] : polynomial) {
        Term term{coefficient, {}};
        for (size_t j = 0; j < exponents.size(); ++j)
          term.forms.insert(term.forms.end(), exponents[j], static_cast<int>(j));
        factors.back().terms.push_back(std::move(term));
      }
    }
  }
}

Int RunSums::evaluate(const std::vector<Factor>& product) const {
  Int result = 1;
  for (const Factor& factor : product) {
    Int sum;
    for (const Term& term : factor.terms) {
      Int value = term.coefficient;
      for (const int j : term.forms) value = value * values_[j];
      sum = sum + value;
    }
    if (!sum) return sum;
    result = result * raised(sum, factor.power);
  }
  return result;
}

void RunSums::add(const Vector& y, const Int& length) {
  if (degree_ == 0) {
    for (Int& sum : sums_) sum = sum + length;
    return;
  }
  for (size_t j = 0; j < forms_.size(); ++j) values_[j] = dot(y, forms_[j]) + forms_[j].back();
  const bool whole = length.below(2 * int64_t{degree_} + 3);
  const int64_t count = whole ? length.word() : degree_ + 1;
  for (Vector& table : tables_) table.clear();
  for (int64_t i = 0; i < count; ++i) {
    stop_.check();
    for (size_t p = 0; p < products_.size(); ++p)
      if (whole)
        sums_[p] = sums_[p] + evaluate(products_[p]);
      else
        tables_[p].push_back(evaluate(products_[p]));
    for (size_t j = 0; j < forms_.size(); ++j) values_[j] = values_[j] + forms_[j][y.size() - 1];
  }
  for (size_t p = 0; p < products_.size() && !whole; ++p) {
    Vector& table = tables_[p];
    Int binomial = 1;
    for (int j = 0; j <= degree_; ++j) {
      stop_.check();
      binomial = binomial * (length - j) / (j + 1);
      sums_[p] = sums_[p] + binomial * table[0];
      for (int i = 0; i < degree_ - j; ++i) table[i] = table[i + 1] - table[i];
    }
  }
}

}  // namespace gehrhart
