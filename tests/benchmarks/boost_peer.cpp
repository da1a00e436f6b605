/* Boost Graph's Kruskal and A*, timed without reading, on its fastest graph type.
 *
 *   boost_peer GRAPH.gr                                prints the forest's weight and the seconds
 *   boost_peer GRAPH.gr GRAPH.co [SOURCE TARGET]...    prints each distance and its seconds
 *
 * The graph must be symmetric, with coordinates in millionths of a degree. */
#include <boost/graph/astar_search.hpp>
#include <boost/graph/compressed_sparse_row_graph.hpp>
#include <boost/graph/kruskal_min_spanning_tree.hpp>
#include <boost/range/iterator_range.hpp>

#include <array>
#include <chrono>
#include <cmath>
#include <fstream>
#include <iostream>
#include <string>
#include <vector>

namespace
{

using Vertex = uint32_t;
using Record = std::array<long, 3>;
using Clock = std::chrono::steady_clock;

struct Road {
    uint32_t weight;
};

using Graph = boost::compressed_sparse_row_graph<boost::directedS, boost::no_property, Road,
                                                 boost::no_property, Vertex, uint32_t>;

struct Arrived {
};

struct StopAt : boost::default_astar_visitor {
    Vertex target = 0;

    void examine_vertex(Vertex vertex, const Graph & /*graph*/) const
    {
        if (vertex == target)
            throw Arrived{};
    }
};

std::vector<Record> read_records(const char *path, char tag)
{
    std::ifstream file(path);
    std::vector<Record> records;
    for (std::string line; std::getline(file, line);) {
        if (line[0] != tag)
            continue;
        char *next = &line[1];
        for (long &field : records.emplace_back())
            field = std::strtol(next, &next, 10);
    }
    return records;
}

Graph read_graph(const char *path, bool each_edge_once)
{
    std::vector<std::pair<Vertex, Vertex>> ends;
    std::vector<Road> roads;
    long last = 0;
    for (const auto &[tail, head, weight] : read_records(path, 'a')) {
        last = std::max(last, tail);
        if (each_edge_once && tail >= head)
            continue;
        ends.emplace_back(tail, head);
        roads.push_back({static_cast<uint32_t>(weight)});
    }
    return {boost::edges_are_unsorted_multi_pass, ends.begin(), ends.end(), roads.begin(),
            static_cast<Vertex>(last + 1)};
}

double seconds_since(Clock::time_point start)
{
    return std::chrono::duration<double>(Clock::now() - start).count();
}

void time_kruskal(const Graph &graph)
{
    std::vector<Graph::edge_descriptor> forest;
    forest.reserve(num_vertices(graph));
    auto start = Clock::now();
    boost::kruskal_minimum_spanning_tree(graph, std::back_inserter(forest),
                                         boost::weight_map(get(&Road::weight, graph))
                                             .vertex_index_map(get(boost::vertex_index, graph)));
    double seconds = seconds_since(start);
    uint64_t total = 0;
    for (auto edge : forest)
        total += graph[edge].weight;
    std::cout << total << ' ' << seconds << '\n';
}

/* As hsmq's: the straight line in a plane, times the least weight per length of any arc. */
class Estimate
{
public:
    Estimate(const Graph &graph, const std::vector<Record> &points) : places(num_vertices(graph))
    {
        const double radians = M_PI / 180e6;
        double longitude = 0;
        double latitude = 0;
        for (const auto &[vertex, x, y] : points) {
            longitude += radians * x / points.size();
            latitude += radians * y / points.size();
        }
        for (const auto &[vertex, x, y] : points) {
            double east = radians * x - longitude;
            double north = radians * y;
            places.at(vertex) = {std::cos(north) * std::sin(east),
                                 std::cos(latitude) * std::sin(north) -
                                     std::sin(latitude) * std::cos(north) * std::cos(east)};
        }
        for (auto edge : boost::make_iterator_range(edges(graph)))
            if (double length = line(source(edge, graph), target(edge, graph)); length > 0)
                scale = std::min(scale, 0.999999 * graph[edge].weight / length);
    }

    uint32_t between(Vertex from, Vertex to) const
    {
        return static_cast<uint32_t>(scale * line(from, to));
    }

private:
    double line(Vertex from, Vertex to) const
    {
        double x = places[from][0] - places[to][0];
        double y = places[from][1] - places[to][1];
        return std::sqrt(x * x + y * y);
    }

    std::vector<std::array<double, 2>> places;
    double scale = INFINITY;
};

void time_astar(const Graph &graph, const Estimate &estimate, char **ids, int count)
{
    std::vector<uint32_t> distances(num_vertices(graph));
    std::vector<uint32_t> totals(num_vertices(graph));
    std::vector<boost::default_color_type> colours(num_vertices(graph));
    for (int i = 0; i + 1 < count; i += 2) {
        StopAt stop;
        stop.target = std::stoul(ids[i + 1]);
        auto start = Clock::now();
        try {
            boost::astar_search(
                graph, static_cast<Vertex>(std::stoul(ids[i])),
                [&](Vertex vertex) { return estimate.between(vertex, stop.target); },
                boost::weight_map(get(&Road::weight, graph))
                    .distance_map(distances.data())
                    .rank_map(totals.data())
                    .color_map(colours.data())
                    .visitor(stop));
        } catch (Arrived) {
            std::cout << distances[stop.target] << ' ' << seconds_since(start) << '\n';
        }
    }
}

} // namespace

int main(int argc, char **argv)
{
    if (argc < 2) {
        std::cerr << "usage: boost_peer GRAPH.gr [GRAPH.co [SOURCE TARGET]...]\n";
        return 2;
    }
    Graph graph = read_graph(argv[1], argc == 2);
    if (argc == 2)
        time_kruskal(graph);
    else
        time_astar(graph, Estimate(graph, read_records(argv[2], 'v')), argv + 3, argc - 3);
    return 0;
}
