#include <iostream>
#include <pmsc/pmsc.hpp>

int main() {
  try {
    const pmsc::Routine routine = pmsc::load("max.f90").front();
    const pmsc::Answer answer = routine.ask("R1(i)").front();
    std::cout << answer.print();

    for (const pmsc::Vertex& vertex : answer.graph().vertices) {
      if (vertex.kind == pmsc::Vertex::Kind::if_predicate) {
        std::cout << "it depends on " << vertex.text << '\n';
      }
    }

    const pmsc::Source source = answer.evaluate(R"({"n": 3, "x": [4, 9, 2]})", {3});
    std::cout << "at i = 3 it sees " << source.name << '(' << source.at.front() << ")\n";

    return routine.check().status == pmsc::Verdict::Status::exact ? 0 : 1;
  } catch (const pmsc::Error& error) {
    std::cerr << error.what();
    return 2;
  }
}
