// An external method for `maxrwa bench`: first fit over random orders, keeping the best.
//
//   c++ -O2 -std=c++17 examples/first_fit.cpp -o first_fit
//   maxrwa bench sun -w 10 --method cmd:./first_fit --time-limit 1
#include <algorithm>
#include <chrono>
#include <fstream>
#include <iostream>
#include <random>
#include <string>
#include <vector>

struct Pair { int from, to; };
struct Lightpath { std::vector<int> nodes; int wavelength; };
using Layer = std::vector<std::vector<int>>;  // by node: the heads of its free arcs

// Removes a shortest route from the layer and returns it, or returns nothing.
std::vector<int> take_route(Layer& layer, Pair request) {
  std::vector<int> previous(layer.size(), -1), queue{request.from};
  previous[request.from] = request.from;
  for (size_t next = 0; next < queue.size() && previous[request.to] < 0; ++next)
    for (int head : layer[queue[next]])
      if (previous[head] < 0) previous[head] = queue[next], queue.push_back(head);
  if (previous[request.to] < 0) return {};
  std::vector<int> route{request.to};
  for (int node = request.to; node != request.from; node = previous[node]) {
    auto& heads = layer[previous[node]];
    heads.erase(std::find(heads.begin(), heads.end(), node));
    route.insert(route.begin(), previous[node]);
  }
  return route;
}

int main(int argc, char** argv) {
  if (argc != 7) return std::cerr << "usage: first_fit NET TRF W SEED SECONDS OUT\n", 2;
  const auto deadline =
      std::chrono::steady_clock::now() + std::chrono::duration<double>(0.9 * std::stod(argv[5]));
  std::ifstream net(argv[1]), trf(argv[2]);
  int nodes, arcs, count;
  if (!(net >> nodes >> arcs) || !(trf >> count)) return std::cerr << "cannot read input\n", 2;
  Layer network(nodes);
  for (Pair arc; net >> arc.from >> arc.to;) network[arc.from].push_back(arc.to);
  std::vector<Pair> requests(count);
  for (Pair& request : requests) trf >> request.from >> request.to;

  std::mt19937_64 random(std::stoull(argv[4]));
  std::vector<Lightpath> best;
  do {
    std::shuffle(requests.begin(), requests.end(), random);
    std::vector<Layer> layers(std::stoi(argv[3]), network);
    std::vector<Lightpath> accepted;
    for (Pair request : requests)
      for (int w = 0; w < int(layers.size()); ++w)
        if (auto route = take_route(layers[w], request); !route.empty()) {
          accepted.push_back({route, w});
          break;
        }
    if (accepted.size() > best.size()) best = accepted;
  } while (std::chrono::steady_clock::now() < deadline);

  std::ofstream out(argv[6]);
  out << "{\"lightpaths\": [";
  for (size_t i = 0; i < best.size(); ++i) {
    out << (i ? ",\n" : "\n") << "{\"wavelength\": " << best[i].wavelength << ", \"path\": [";
    for (size_t j = 0; j < best[i].nodes.size(); ++j) out << (j ? ", " : "") << best[i].nodes[j];
    out << "]}";
  }
  out << "]}\n";
}
