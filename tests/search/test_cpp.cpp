// A search from C++11. The argument is a directory for its checkpoint.
#include <hsmq/hsmq.hpp>

#include <iostream>
#include <vector>

namespace
{

struct countdown {
    uint64_t priority, left;
};

using search = hsmq::search<countdown>;

void require(bool condition, const char *what)
{
    if (!condition) {
        std::cerr << "failed: " << what << '\n';
        std::abort();
    }
}

// Each task is longer than its parent.
void step(hsmq::worker<countdown> self, const countdown &task)
{
    require(self.task_size() == (task.priority + 1) * sizeof task, "the size");
    std::vector<countdown> next(task.priority + 2, countdown{task.priority + 1, task.left - 1});
    if (task.left > 0)
        self.push_to(0, next[0], next.size() * sizeof task);
    else
        self.offer_solution(task.priority, "lift-off");
}

void resume(hsmq::context &ranks, const std::string &directory)
{
    search::options options;
    options.sizes_vary = true;
    options.task_limit = 40;
    search first(ranks, step, options);
    if (ranks.rank() == 0)
        first.seeder().push(countdown{0, 100});
    require(first.run().stopped && first.figures().lower_bound == 40, "the pause");
    first.save(directory, "a note");
    uint64_t left = 0;
    first.drain([&](const countdown &task, size_t, bool) { left = task.left; });
    require(left == (ranks.rank() == 0 ? 60 : 0), "the drained task");

    options.task_limit = 0;
    search second(ranks, step, options);
    std::string note;
    require(!second.load(directory + "/absent"), "no checkpoint");
    try {
        second.load(directory, &note, [](const countdown &, int, int) -> int { throw 7; });
        require(false, "an exception in the owner");
    } catch (int) {
    } catch (const hsmq::error &) {
        require(ranks.rank() > 0, "the owner's own exception");
    }
    require(second.load(directory, &note) && note == "a note", "the note");
    second.run();
    require(second.figures().incumbent == 100 && second.solution() == "lift-off", "the solution");
}

void watch(hsmq::context &ranks, const std::string &directory)
{
    int notes = 0;
    search::options options;
    options.checkpoints = directory;
    options.checkpoint_interval = 0.05;
    options.progress_interval = 0.001;
    options.note = [&] { return std::to_string(++notes); };
    options.figures = [&](const hsmq_figures &) { return notes == 0; };
    search endless(
        ranks, [](hsmq::worker<countdown> self, const countdown &task) { self.push(task); },
        options);
    endless.seeder().push(countdown{0, 0});
    std::string note;
    require(endless.run().stopped && endless.load(directory, &note), "a checkpoint on time");
    require(note == std::to_string(notes), "its note");
}

} // namespace

int main(int argc, char **argv)
try {
    hsmq::context ranks;
    resume(ranks, argv[argc - 1]);
    watch(ranks, argv[argc - 1]);
} catch (const std::exception &thrown) {
    require(false, thrown.what());
}
