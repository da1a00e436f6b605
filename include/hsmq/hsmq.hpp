// hsmq for C++11 and later: handles that clean up, failures as exceptions, and a typed pool.
// The C headers say what each call does; get() gives the C handle for all that is not here.
//
// Constructors and destructors are collective. A collective call throws on all ranks or on none,
// so they unwind together. An exception of your own, outside a handler, must do so too.
#ifndef HSMQ_HSMQ_HPP
#define HSMQ_HSMQ_HPP

#include <hsmq/hsmq.h>

#include <atomic>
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

    void push(const Task &task) const
    {
        hsmq_push(self_, &task, sizeof task);
    }
    void push_to(int rank, const Task &task) const
    {
        hsmq_push_to(self_, rank, &task, sizeof task);
    }
    void push_movable(const Task &task) const
    {
        hsmq_push_movable(self_, &task, sizeof task);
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
    };

    // Many threads call handler(worker, task) at once. The context must outlive the pool.
    template <class Handler>
    pool(context &ranks, Handler handler, const options &chosen = options())
        : callbacks_(new callbacks(each(std::move(handler)), chosen)),
          pool_(create, ranks.get(), chosen, callbacks_.get())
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
        hsmq_error cause;
        if (hsmq_pool_run(get(), &cause) == HSMQ_OK)
            return *hsmq_pool_stats(get());
        if (callbacks_->caught.exchange(false))
            std::rethrow_exception(callbacks_->exception);
        throw error(cause);
    }

private:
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

        void fail(hsmq_worker *self, const char *message)
        {
            if (caught.exchange(true))
                return;
            exception = std::current_exception();
            hsmq_fail(self, message);
        }
    };

    template <batch_handler callbacks::*which>
    static void dispatch(hsmq_worker *self, const void *tasks, size_t count, void *user) noexcept
    {
        callbacks &all = *static_cast<callbacks *>(user);
        try {
            (all.*which)(worker<Task>(self), static_cast<const Task *>(tasks), count);
        } catch (const std::exception &thrown) {
            all.fail(self, thrown.what());
        } catch (...) {
            all.fail(self, "a handler threw an exception");
        }
    }

    static hsmq_status create(hsmq_context *ranks, const options &chosen, callbacks *user,
                              hsmq_pool **made, hsmq_error *cause)
    {
        hsmq_pool_options plain = hsmq_pool_options();
        plain.size = sizeof plain;
        plain.task_size = sizeof(Task);
        plain.handler = dispatch<&callbacks::handler>;
        if (chosen.on_arrival)
            plain.on_arrival = dispatch<&callbacks::on_arrival>;
        plain.user = user;
        plain.tag_bits = chosen.tag_bits;
        plain.time_limit = chosen.time_limit;
        return hsmq_pool_create(ranks, &plain, made, cause);
    }

    std::unique_ptr<callbacks> callbacks_; // apart, so that a pool can be moved
    handle<hsmq_pool, hsmq_pool_destroy> pool_;
};

} // namespace hsmq

#endif
