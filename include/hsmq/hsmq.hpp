// hsmq for C++11 and later: handles that clean up, failures as exceptions, and a typed pool.
// The C headers say what each call does; get() gives the C handle for all that is not here.
//
// Constructors and destructors are collective. A collective call throws on all ranks or on none,
// so they unwind together. An exception of your own, outside a handler, must do so too.
#ifndef HSMQ_HSMQ_HPP
#define HSMQ_HSMQ_HPP

#include <hsmq/search.h>

#include <atomic>
#include <cstdlib>
#include <exception>
#include <functional>
#include <memory>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>

namespace hsmq
{

class error : public std::runtime_error
{
public:
    explicit error(const hsmq_error &cause) : runtime_error(cause.message), status_(cause.status)
    {
    }
    hsmq_status status() const noexcept
    {
        return status_;
    }

private:
    hsmq_status status_;
};

// Calls a C function with all its arguments but the last, and throws if it fails.
template <class Function, class... Arguments> void call(Function function, Arguments &&...arguments)
{
    hsmq_error cause;
    if (function(std::forward<Arguments>(arguments)..., &cause) != HSMQ_OK)
        throw error(cause);
}

// Owns any C handle: handle<hsmq_graph, hsmq_graph_destroy> graph(hsmq_graph_load, context, ...)
// calls the function, which takes the place of the handle and the error last.
template <class Object, void (*destroy)(Object *)> class handle
{
public:
    template <class... Parameters, class... Arguments>
    explicit handle(hsmq_status (*create)(Parameters...), Arguments &&...arguments)
    {
        Object *made = nullptr;
        call(create, std::forward<Arguments>(arguments)..., &made);
        object_.reset(made);
    }
    Object *get() const noexcept
    {
        return object_.get();
    }

private:
    std::unique_ptr<Object, void (*)(Object *)> object_{nullptr, destroy};
};

// context() joins all ranks, and context(hsmq_context_create_on, comm) those of a communicator.
class context : public handle<hsmq_context, hsmq_context_destroy>
{
public:
    using handle::handle;
    context() : handle(hsmq_context_create)
    {
    }

    int rank() const noexcept
    {
        return hsmq_rank(get());
    }
    int ranks() const noexcept
    {
        return hsmq_ranks(get());
    }
    int threads() const noexcept
    {
        return hsmq_threads(get());
    }
    void set(const std::string &name, const std::string &value)
    {
        call(hsmq_set, get(), name.c_str(), value.c_str());
    }
};

// A Task starts with its uint64_t priority.
template <class Task> class worker
{
    static_assert(
        std::is_trivially_copyable<Task>::value,
        "a task is copied as bytes, also between ranks, so it must be trivially copyable");
    static_assert(
        sizeof(Task) % 8 == 0 && alignof(Task) <= 8,
        "a task must start with a uint64_t priority, and need no more alignment than that");
    static_assert(sizeof(Task) <= HSMQ_MAX_TASK_SIZE, "a task may have HSMQ_MAX_TASK_SIZE bytes");

public:
    explicit worker(hsmq_worker *self) noexcept : self_(self)
    {
    }
    hsmq_worker *get() const noexcept
    {
        return self_;
    }

    // In a search whose sizes vary, a Task is only the start of its `size` bytes.
    void push(const Task &task, size_t size = sizeof(Task)) const
    {
        hsmq_push(self_, &task, size);
    }
    void push_to(int rank, const Task &task, size_t size = sizeof(Task)) const
    {
        hsmq_push_to(self_, rank, &task, size);
    }
    void push_movable(const Task &task, size_t size = sizeof(Task)) const
    {
        hsmq_push_movable(self_, &task, size);
    }
    size_t task_size() const
    {
        return hsmq_task_size(self_);
    }

    void report(size_t stale, size_t wasted) const
    {
        hsmq_report(self_, stale, wasted);
    }
    uint64_t bound() const
    {
        return hsmq_bound(self_);
    }
    bool tighten_bound(uint64_t bound) const
    {
        return hsmq_tighten_bound(self_, bound);
    }
    void stop() const
    {
        hsmq_stop(self_);
    }
    bool ending() const
    {
        return hsmq_ending(self_);
    }
    bool offer_solution(uint64_t value, const std::string &bytes) const
    {
        return hsmq_offer_solution(self_, value, bytes.data(), bytes.size());
    }

private:
    hsmq_worker *self_;
};

template <class Task> class pool
{
public:
    // As in hsmq_pool_options.
    struct options {
        std::function<void(worker<Task>, const Task &)> on_arrival;
        unsigned tag_bits = 0;
        double time_limit = 0;
        double progress_interval = 0;
    };

    // Many threads call handler(worker, task) at once. The context must outlive the pool.
    template <class Handler>
    pool(context &ranks, Handler handler, const options &chosen = options())
        : callbacks_(new callbacks(each(std::move(handler)), chosen)),
          pool_(create, ranks.get(), chosen, callbacks_.get(), nullptr, sizeof(Task))
    {
    }

    hsmq_pool *get() const noexcept
    {
        return pool_.get();
    }
    worker<Task> seeder() const
    {
        return worker<Task>(hsmq_pool_seeder(get()));
    }

    // An exception in a handler ends the run. Its rank throws the first such exception again, and
    // the others an error with HSMQ_ERROR_HANDLER and its text. The pool may then run again.
    const hsmq_stats &run()
    {
        checked(hsmq_pool_run, get());
        return *hsmq_pool_stats(get());
    }

protected:
    // As hsmq::call, but what a callback threw on this rank comes first.
    template <class Function, class... Arguments>
    void checked(Function function, Arguments... arguments)
    {
        hsmq_error cause;
        hsmq_status status = function(arguments..., &cause);
        if (callbacks_->caught.exchange(false))
            std::rethrow_exception(callbacks_->exception);
        if (status != HSMQ_OK)
            throw error(cause);
    }

    // The one indirect call is made for a batch, so that the handler is inlined into its loop.
    using batch_handler = std::function<void(worker<Task>, const Task *, size_t)>;

    template <class Handler> static batch_handler each(Handler handler)
    {
        std::shared_ptr<const Handler> kept(new Handler(std::move(handler)));
        return [kept](worker<Task> self, const Task *tasks, size_t count) {
            const Handler &run = *kept;
            for (size_t i = 0; i < count; i++)
                run(self, tasks[i]);
        };
    }

    struct callbacks {
        callbacks(batch_handler run, const options &chosen)
            : handler(std::move(run)), on_arrival(each(chosen.on_arrival))
        {
        }
        batch_handler handler, on_arrival;
        std::atomic<bool> caught{false};
        std::exception_ptr exception; // written by whoever sets `caught`, and read after the run

        virtual ~callbacks() = default;

        // No exception may pass through C. This keeps the first, and gives `fail` its text.
        template <class Work, class Fail> void guard(Work work, Fail fail) noexcept
        {
            try {
                work();
            } catch (const std::exception &thrown) {
                keep_exception(fail, thrown.what());
            } catch (...) {
                keep_exception(fail, "a handler threw an exception");
            }
        }
        template <class Fail> void keep_exception(Fail fail, const char *message)
        {
            if (caught.exchange(true))
                return;
            exception = std::current_exception();
            fail(message);
        }
    };

    pool(context &ranks, std::unique_ptr<callbacks> user, const options &chosen,
         const hsmq_search_options &search, size_t task_size)
        : callbacks_(std::move(user)),
          pool_(create, ranks.get(), chosen, callbacks_.get(), &search, task_size)
    {
    }

    std::unique_ptr<callbacks> callbacks_; // apart, so that a pool can be moved

private:
    template <batch_handler callbacks::*which>
    static void dispatch(hsmq_worker *self, const void *tasks, size_t count, void *user) noexcept
    {
        callbacks &all = *static_cast<callbacks *>(user);
        all.guard(
            [&] { (all.*which)(worker<Task>(self), static_cast<const Task *>(tasks), count); },
            [&](const char *message) { hsmq_fail(self, message); });
    }

    static hsmq_status create(hsmq_context *ranks, const options &chosen, callbacks *user,
                              const hsmq_search_options *search, size_t task_size, hsmq_pool **made,
                              hsmq_error *cause)
    {
        hsmq_pool_options plain = hsmq_pool_options();
        plain.size = sizeof plain;
        plain.task_size = task_size;
        plain.handler = dispatch<&callbacks::handler>;
        if (chosen.on_arrival)
            plain.on_arrival = dispatch<&callbacks::on_arrival>;
        plain.user = user;
        plain.tag_bits = chosen.tag_bits;
        plain.time_limit = chosen.time_limit;
        plain.progress_interval = chosen.progress_interval;
        return search ? hsmq_search_create(ranks, &plain, search, made, cause)
                      : hsmq_pool_create(ranks, &plain, made, cause);
    }

    handle<hsmq_pool, hsmq_pool_destroy> pool_;
};

// The pool of <hsmq/search.h>. Solutions and notes are strings of bytes.
template <class Task> class search : public pool<Task>
{
public:
    // As in hsmq_search_options. With `checkpoints`, it saves there at intervals, with the note
    // that `note` gives on rank 0; that is called on all ranks, and must throw on all or none.
    struct options : pool<Task>::options {
        bool sizes_vary = false, prune = false;
        hsmq_ties ties = HSMQ_TIES_ANY;
        uint64_t identity = 0, gap = 0, task_limit = 0;
        size_t memory_limit = 0;
        std::string spill_directory, checkpoints;
        double checkpoint_interval = 0;
        std::function<std::string()> note;
        std::function<bool(const hsmq_figures &)> figures;
    };

    template <class Handler>
    search(context &ranks, Handler handler, const options &chosen = options())
        : pool<Task>(
              ranks,
              std::unique_ptr<callbacks>(new hooks(pool<Task>::each(std::move(handler)), chosen)),
              chosen, plain(chosen), chosen.sizes_vary ? 0 : sizeof(Task))
    {
    }

    void pause() const noexcept
    {
        hsmq_search_pause(this->get());
    }
    const hsmq_figures &figures() const noexcept
    {
        return *hsmq_search_figures(this->get());
    }
    // Empty if there is none.
    std::string solution() const
    {
        size_t size;
        const char *bytes =
            static_cast<const char *>(hsmq_search_solution(this->get(), nullptr, &size));
        return bytes ? std::string(bytes, size) : std::string();
    }

    void save(const std::string &directory, const std::string &note = std::string())
    {
        call(hsmq_search_save, this->get(), directory.c_str(), note.data(), note.size());
    }

    // False if there is no checkpoint. owner(task, old_rank, old_ranks) names a task's new rank.
    bool load(const std::string &directory, std::string *note = nullptr,
              std::function<int(const Task &, int, int)> owner = nullptr)
    {
        void *bytes = nullptr;
        size_t size = 0;
        hooks_of(this->callbacks_.get()).owner = owner;
        this->checked(hsmq_search_load, this->get(), directory.c_str(), owner ? ask_owner : nullptr,
                      &bytes, &size);
        std::unique_ptr<void, void (*)(void *)> kept(bytes, std::free);
        if (bytes && note)
            note->assign(static_cast<const char *>(bytes), size);
        return bytes != nullptr;
    }

    // Calls sink(task, size, movable). An exception there is thrown again on that rank alone.
    void drain(std::function<void(const Task &, size_t, bool)> sink)
    {
        hooks_of(this->callbacks_.get()).sink = std::move(sink);
        this->checked(hsmq_search_drain, this->get(), feed_sink, this->callbacks_.get());
    }

private:
    using callbacks = typename pool<Task>::callbacks;

    struct hooks : callbacks {
        hooks(typename pool<Task>::batch_handler run, const options &given)
            : callbacks(std::move(run), given), chosen(given)
        {
        }
        options chosen;
        std::function<int(const Task &, int, int)> owner;
        std::function<void(const Task &, size_t, bool)> sink;
    };

    static hooks &hooks_of(void *user)
    {
        return static_cast<hooks &>(*static_cast<callbacks *>(user));
    }
    static void ignore(const char *)
    {
    }

    static int ask_owner(const void *task, size_t, int old_rank, int old_ranks, void *user) noexcept
    {
        hooks &all = hooks_of(user);
        int rank = -1;
        all.guard([&] { rank = all.owner(*static_cast<const Task *>(task), old_rank, old_ranks); },
                  ignore);
        return rank;
    }
    static void feed_sink(const void *task, size_t size, bool movable, void *user) noexcept
    {
        hooks &all = hooks_of(user);
        all.guard([&] { all.sink(*static_cast<const Task *>(task), size, movable); }, ignore);
    }
    // An exception pauses the search, and is thrown again on that rank alone.
    static bool show_figures(const hsmq_figures *figures, void *user) noexcept
    {
        hooks &all = hooks_of(user);
        bool goes_on = false;
        all.guard([&] { goes_on = all.chosen.figures(*figures); }, ignore);
        return goes_on;
    }
    static hsmq_status save_on_time(hsmq_pool *self, void *user, hsmq_error *cause) noexcept
    {
        hooks &all = hooks_of(user);
        hsmq_status status = HSMQ_ERROR_HANDLER;
        all.guard(
            [&] {
                std::string note = all.chosen.note ? all.chosen.note() : std::string();
                status = hsmq_search_save(self, all.chosen.checkpoints.c_str(), note.data(),
                                          note.size(), cause);
            },
            ignore);
        return status;
    }

    static hsmq_search_options plain(const options &chosen)
    {
        hsmq_search_options made = hsmq_search_options();
        made.size = sizeof made;
        made.identity = chosen.identity;
        made.checkpoint = chosen.checkpoints.empty() ? nullptr : save_on_time;
        made.checkpoint_interval = chosen.checkpoint_interval;
        made.gap = chosen.gap;
        made.figures = chosen.figures ? show_figures : nullptr;
        made.task_limit = chosen.task_limit;
        made.memory_limit = chosen.memory_limit;
        if (!chosen.spill_directory.empty())
            made.spill_directory = chosen.spill_directory.c_str();
        made.ties = chosen.ties;
        made.prune = chosen.prune;
        return made;
    }
};

} // namespace hsmq

#endif
