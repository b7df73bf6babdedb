// Tasks 1 to 3. Each command prints a table, which Python can load and plot.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <string>

#include "sir.hpp"

struct Problem { double N, I0, beta, gamma, days; };

template <typename Real = double>
Rows solve(Problem o, double dt, long long every = 1) {
    const long long steps = std::llround(o.days / dt);
    return integrate<Real>(o.N - o.I0, o.I0, 0, o.beta, o.gamma, dt, steps, every);
}

// Task 1: limits in which the exact answer is known.
void limits(Problem o, double dt) {
    const auto [N, I0, beta, gamma, days] = o;
    const auto show = [](const char* limit, double computed, double exact) {
        std::printf("%-16s %.12g %.12g\n", limit, computed, exact);
    };
    const auto decay = solve({N, I0, 0, gamma, 1 / gamma}, dt).back();
    show("beta=0", decay[2], I0 * std::exp(-gamma * decay[0]));
    const auto growth = solve({N, I0, beta, 0, days / 10}, dt).back();
    show("gamma=0", growth[2], N / (1 + (N / I0 - 1) * std::exp(-beta * growth[0])));
    show("I0=0", solve({N, 0, beta, gamma, days}, dt).back()[1], N);
    const auto fading = solve({N, I0, gamma / 2, gamma, days}, dt).back();
    show("beta/gamma=0.5", fading[1], (N - I0) * std::exp(-0.5 * fading[3] / N));
    const Rows rows = solve(o, dt);
    show("one_step", rows.at(1)[2] - I0, dt * I0 * (beta * (N - I0) / N - gamma));
    show("S+I+R", rows.back()[1] + rows.back()[2] + rows.back()[3], N);
}

// Task 2: t, S, I and R.
void print(const Rows& rows) {
    for (auto [t, S, I, R] : rows) std::printf("%.12g %.12g %.12g %.12g\n", t, S, I, R);
}

// Task 3: the run at dt / 2 minus the run at dt, about once a day.
template <typename Real>
Rows difference(Problem o, double dt) {
    const long long every = std::max(1LL, std::llround(1 / dt));
    const Rows coarse = solve<Real>(o, dt, every);
    Rows rows = solve<Real>(o, dt / 2, 2 * every);
    rows.resize(std::min(rows.size(), coarse.size()));  // in case dt does not divide the run
    for (size_t n = 0; n < rows.size(); ++n)
        for (int column = 1; column < 4; ++column) rows[n][column] -= coarse[n][column];
    return rows;
}

double largest(const Rows& rows) {
    double most = 0;
    for (auto [t, S, I, R] : rows) most = std::max({most, std::abs(S), std::abs(I), std::abs(R)});
    return most;
}

int main(int argc, char** argv) try {
    if (argc < 8) throw std::invalid_argument("too few arguments");
    const auto number = [&](int k) { return std::stod(argv[k]); };
    const std::string task = argv[1];
    const Problem o{number(2), number(3), number(4), number(5), number(6)};
    for (int k = 7; k < argc; ++k) {
        const double dt = number(k);
        if (task == "limits") limits(o, dt);
        else if (task == "run") print(solve(o, dt));
        else if (task == "diff") print(difference<double>(o, dt));
        else if (task == "diff-float") print(difference<float>(o, dt));
        else if (task == "converge")
            std::printf("%g %.12g %.12g\n", dt, largest(difference<double>(o, dt)),
                        largest(difference<float>(o, dt)));
        else throw std::invalid_argument("unknown task");
    }
} catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    std::fputs("sir limits|run|diff|diff-float|converge N I0 beta gamma days dt...\n", stderr);
    return 1;
}
