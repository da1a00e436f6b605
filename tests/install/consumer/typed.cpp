// hsmq.hpp, on the core library. It prints a line for each thing that it tries.
#include <hsmq/hsmq.hpp>

#include <iostream>

#if !HSMQ_VERSION_AT_LEAST(0, 1, 0) || HSMQ_VERSION_AT_LEAST(HSMQ_VERSION_MAJOR + 1, 0, 0)
#error the version macros are wrong
#endif

struct task {
    uint64_t height;
#ifdef WITH_A_STRING
    std::string name;
#endif
};

struct too_high {
    uint64_t height;
};

using worker = hsmq::worker<task>;

static void say(const hsmq::context &context, const char *what, uint64_t count)
{
    hsmq::call(hsmq_reduce, context.get(), HSMQ_SUM, &count, 1);
    if (context.rank() == 0)
        std::cout << what << ": " << count << "\n";
}

static void grow_trees(hsmq::context &context)
{
    std::atomic<uint64_t> leaves{0};
    hsmq::pool<task> first(context, [&](worker self, const task &parent) {
        if (parent.height > 20)
            throw too_high{parent.height};
        if (parent.height == 20)
            throw std::range_error("a tall tree");
        leaves += parent.height == 0;
        for (int i = 0; i < 2 && parent.height > 0; i++)
            self.push_movable({parent.height - 1});
    });
    hsmq::pool<task> pool = std::move(first);

    for (uint64_t height : {21, 20, 10}) {
        uint64_t as_thrown = 0, as_told = 0;
        if (context.rank() == 0)
            pool.seeder().push_to(context.ranks() - 1, {height});
        try {
            pool.run();
        } catch (const too_high &thrown) {
            as_thrown = thrown.height == height;
        } catch (const std::range_error &) {
            as_thrown = height == 20;
        } catch (const hsmq::error &told) {
            as_told = told.status() == HSMQ_ERROR_HANDLER &&
                      (height != 20 || told.what() == std::string("a tall tree"));
        }
        say(context, "caught as thrown", as_thrown);
        say(context, "told", as_told);
    }
    say(context, "leaves", leaves);
}

static void filter_arrivals(hsmq::context &context)
{
    hsmq::pool<task>::options options;
    options.on_arrival = [](worker self, const task &arrived) {
        if (arrived.height % 4 == 0)
            self.push(arrived);
    };
    hsmq::pool<task> pool(
        context, [](worker, const task &) {}, options);
    for (uint64_t height = 0; height < 100 && context.rank() == 0; height++)
        pool.seeder().push_to(context.ranks() - 1, {height});
    uint64_t tasks = pool.run().tasks;
    say(context, "let in", context.rank() == 0 ? tasks : 0);
}

int main()
{
    hsmq::context context;
    context.set("threads", "2");
    try {
        context.set("threads", "many");
    } catch (const hsmq::error &refusal) {
        say(context, "refused", refusal.status() == HSMQ_ERROR_USAGE);
    }
    grow_trees(context);
    filter_arrivals(context);
}
