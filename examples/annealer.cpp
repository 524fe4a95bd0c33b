// Simulated annealing for a line with changeovers, as a solver for shopbench.
//
//   g++ -O2 -o examples/annealer examples/annealer.cpp
//   shopbench solve ta021 --solver "examples/annealer {instance:ruiz} {time_limit} {seed} {t=1}"
//
// It minimises the weighted tardiness if the instance has due dates, and else the makespan.

#include <algorithm>
#include <chrono>
#include <cmath>
#include <fstream>
#include <iostream>
#include <numeric>
#include <random>
#include <string>
#include <vector>

using Row = std::vector<long long>;
using Sequence = std::vector<int>;

struct Line {
    int orders = 0, machines = 0;
    std::vector<Row> time;                     // [order][machine]
    std::vector<std::vector<Row>> changeover;  // [machine][from][to], or empty
    Row release, due, weight;                  // -1 where not given
    std::string objective = "makespan";

    explicit Line(std::istream& in) {
        long long unused;
        std::string word;
        in >> orders >> machines;
        time.assign(orders, Row(machines));
        release = due = weight = Row(orders, -1);
        for (Row& row : time)
            for (auto& value : row) in >> unused >> value;
        while (in >> word) {
            if (word == "SSD") {
                changeover.assign(machines, std::vector<Row>(orders, Row(orders)));
                for (auto& matrix : changeover) {
                    in >> word;  // M0, M1 and so on
                    for (Row& row : matrix)
                        for (auto& value : row) in >> value;
                }
            } else if (word == "Reldue") {
                for (int j = 0; j < orders; j++) in >> release[j] >> due[j] >> unused >> weight[j];
                if (*std::max_element(due.begin(), due.end()) >= 0) objective = "weighted_tardiness";
            } else if (word == "Objective:") {
                in >> objective;
            }
        }
    }

    long long cost(const Sequence& sequence) const {
        Row free(machines, 0);
        long long tardiness = 0;
        int previous = -1;
        for (int order : sequence) {
            long long end = release[order];
            for (int k = 0; k < machines; k++) {
                if (previous >= 0 && !changeover.empty()) free[k] += changeover[k][previous][order];
                end = free[k] = std::max(end, free[k]) + time[order][k];
            }
            if (due[order] != -1) tardiness += weight[order] * std::max(0LL, end - due[order]);
            previous = order;
        }
        return objective == "makespan" ? free.back() : tardiness;
    }
};

// Orders go by their positions from 0. shopbench checks the objective, and notes the time.
void report(const Sequence& sequence, long long cost) {
    std::cout << "{\"objective\": " << cost << ", \"sequence\": [" << sequence[0];
    for (size_t i = 1; i < sequence.size(); i++) std::cout << ", " << sequence[i];
    std::cout << "]}" << std::endl;
}

int main(int count, char** arguments) {
    const auto began = std::chrono::steady_clock::now();
    std::ifstream file(count == 5 ? arguments[1] : "");
    const Line line(file);
    if (!line.orders || (line.objective != "makespan" && line.objective != "weighted_tardiness")) {
        std::cerr << "usage: annealer FILE SECONDS SEED TEMPERATURE, for makespan or tardiness\n";
        return 2;
    }
    const double seconds = std::stod(arguments[2]), temperature = std::stod(arguments[4]);
    std::mt19937_64 random(std::stoull(arguments[3]));
    std::exponential_distribution<> exponential;

    Sequence current(line.orders);
    std::iota(current.begin(), current.end(), 0);
    long long cost = line.cost(current), best = cost;
    report(current, cost);
    while (best > 0) {
        const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - began;
        const double left = 1 - spent.count() / seconds;
        if (!(left > 0)) break;

        Sequence trial = current;  // with one order moved
        const int from = random() % line.orders, to = random() % line.orders;
        trial.erase(trial.begin() + from);
        trial.insert(trial.begin() + to, current[from]);
        const long long trial_cost = line.cost(trial);
        // The temperature is in thousandths of the best cost, and falls to zero with the time.
        if (trial_cost - cost > temperature * best / 1000 * left * exponential(random)) continue;
        current = trial;
        cost = trial_cost;
        if (cost < best) report(current, best = cost);
    }
}
