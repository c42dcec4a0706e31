// Boost.Graph's maximum_cycle_ratio: the peer of EventGraph.max_cycle_mean.
#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/howard_cycle_ratio.hpp>
#include <cstdint>

struct Arc {
    double weight, delay;
};
using Graph = boost::adjacency_list<boost::vecS, boost::vecS, boost::directedS, boost::no_property, Arc>;

extern "C" {

Graph *build(int64_t n, int64_t arcs, const int64_t *tails, const int64_t *heads,
             const double *weights, const int64_t *delays) {
    auto *graph = new Graph(n);
    for (int64_t a = 0; a < arcs; a++)
        boost::add_edge(tails[a], heads[a], Arc{weights[a], double(delays[a])}, *graph);
    return graph;
}

double solve(Graph *graph) {
    return boost::maximum_cycle_ratio(*graph, get(boost::vertex_index, *graph),
                                      get(&Arc::weight, *graph), get(&Arc::delay, *graph));
}

void release(Graph *graph) { delete graph; }
}
