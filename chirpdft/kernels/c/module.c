/* The boundary with Python: check every buffer, release the GIL, call the vector loops. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <pthread.h>
#include "kernels.h"
#include "checks.h"

#define MAX_ARRAYS 16
#define MAX_THREADS 64
#define POINTS_PER_THREAD 81920 /* less work than this does not repay starting a thread */

static const Loops *usable[3]; /* best first */
static int usable_count;

static int read_loops(PyObject *number, void *loops) {
    const long i = PyLong_AsLong(number);
    if (!require(i >= 0 && i < usable_count, "no such instruction set")) return 0;
    *(const Loops **)loops = usable[i];
    return 1;
}

/* A sweep that has been read and checked, with the buffers that it points into. */
typedef struct { Sweep job; Step steps[MAX_STEPS]; Held held; } Checked;

/* The arrays that a program is run on. The first is only read. */
typedef struct { Index count, sizes[MAX_ARRAYS]; char *starts[MAX_ARRAYS]; } Arrays;

/* A view within one of the arrays is kept as a place in it, and its buffer is let go. */
static int detach(Step *s, const Arrays *arrays, Held *held) {
    for (Index i = 0; s->kind <= MULTIPLY && i < arrays->count; i++)
        if ((uintptr_t)s->data - (uintptr_t)arrays->starts[i] < (uintptr_t)arrays->sizes[i]) {
            s->array = i, s->offset = s->data - arrays->starts[i];
            PyBuffer_Release(&held->views[--held->count]);
            return require(i || s->kind != STORE, "a store to the input");
        }
    return 1;
}

static int read_sweep(PyObject *list, Index slots, const Arrays *arrays, Checked *c) {
    c->job = (Sweep){.count = PyTuple_GET_SIZE(list), .slots = slots, .batch_axes = -1, .batches = 1};
    if (!require(c->job.count <= MAX_STEPS && slots > 0 && slots < MAX_SLOTS, "bad sweep")) return 0;
    for (Index i = 0; i < c->job.count; i++)
        if (!read_step(&c->held, PyTuple_GET_ITEM(list, i), &c->steps[i], &c->job)
            || !detach(&c->steps[i], arrays, &c->held))
            return 0;
    return 1;
}

/* Needs no GIL. Returns 0 if there was no memory to work in. */
static int run(const Loops *loops, const Checked *c, const Arrays *arrays, int threads) {
    Step steps[MAX_STEPS];
    Sweep job = c->job;
    job.steps = memcpy(steps, c->steps, job.count * sizeof(Step));
    for (Step *s = steps; s < steps + job.count; s++)
        if (s->array >= 0) s->data = arrays->starts[s->array] + s->offset;

    const double worth = (double)job.slots * job.columns * job.batches / POINTS_PER_THREAD;
    job.threads = Py_MAX(1, Py_MIN(Py_MIN(threads, MAX_THREADS), worth));
    pthread_t helpers[MAX_THREADS];
    int started = 0; /* a helper that cannot start leaves its panels to the others */
    while (started < job.threads - 1 && !pthread_create(&helpers[started], NULL, loops->sweep, &job))
        started++;
    loops->sweep(&job);
    while (started) pthread_join(helpers[--started], NULL);
    return job.finished;
}

static void run_all(const Loops *loops, const Checked *c, Index count, const Arrays *arrays,
                    int threads) {
    int finished = 1;
    Py_BEGIN_ALLOW_THREADS
    for (Index i = 0; finished && i < count; i++) finished = run(loops, c + i, arrays, threads);
    Py_END_ALLOW_THREADS
    if (!finished) PyErr_NoMemory();
}

static PyObject *sweep(PyObject *self, PyObject *args) {
    static const Arrays none;
    const Loops *loops;
    PyObject *list;
    Index slots;
    int threads;
    Checked c;
    c.held.count = 0;
    if (PyArg_ParseTuple(args, "O&O!ni", read_loops, &loops, &PyTuple_Type, &list, &slots, &threads)
        && read_sweep(list, slots, &none, &c))
        run_all(loops, &c, 1, &none, threads);
    return release(&c.held);
}

/* Sweeps that are checked once, and then run on any arrays of the same sizes. */
typedef struct { Arrays arrays; Index count; Checked sweeps[]; } Program;

static int read_arrays(Held *held, PyObject *tuple, Arrays *arrays) {
    arrays->count = PyTuple_GET_SIZE(tuple);
    if (!require(arrays->count <= MAX_ARRAYS, "too many arrays")) return 0;
    for (Index i = 0; i < arrays->count; i++) {
        Py_buffer *view = &held->views[held->count];
        if (PyObject_GetBuffer(PyTuple_GET_ITEM(tuple, i), view, i ? PyBUF_WRITABLE : PyBUF_SIMPLE))
            return 0;
        held->count++;
        arrays->starts[i] = view->buf, arrays->sizes[i] = view->len;
        if (!require((uintptr_t)view->buf % sizeof(double) == 0, "an array is unaligned")) return 0;
    }
    return 1;
}

static void discard(PyObject *capsule) {
    Program *program = PyCapsule_GetPointer(capsule, "program");
    for (Index i = 0; i < program->count; i++) Py_XDECREF(release(&program->sweeps[i].held));
    PyMem_Free(program);
}

static PyObject *prepare(PyObject *self, PyObject *args) {
    PyObject *sweeps, *arrays, *list;
    if (!PyArg_ParseTuple(args, "O!O!", &PyTuple_Type, &sweeps, &PyTuple_Type, &arrays)) return NULL;
    const Index count = PyTuple_GET_SIZE(sweeps);
    Program *program = PyMem_Malloc(sizeof(Program) + count * sizeof(Checked));
    if (!program) return PyErr_NoMemory();
    program->count = 0;
    PyObject *capsule = PyCapsule_New(program, "program", discard);
    if (!capsule) return PyMem_Free(program), NULL;
    Held held;
    held.count = 0;
    int sound = read_arrays(&held, arrays, &program->arrays);
    for (Index i = 0, slots; sound && i < count; i++) {
        Checked *c = &program->sweeps[program->count++];
        c->held.count = 0;
        sound = PyArg_Parse(PyTuple_GET_ITEM(sweeps, i), "(nO!)", &slots, &PyTuple_Type, &list)
             && read_sweep(list, slots, &program->arrays, c);
    }
    Py_XDECREF(release(&held));
    if (!sound) Py_CLEAR(capsule);
    return capsule;
}

static PyObject *replay(PyObject *self, PyObject *args) {
    const Loops *loops;
    const Program *program;
    PyObject *capsule, *tuple;
    int threads;
    Arrays arrays;
    Held held;
    held.count = 0;
    if (PyArg_ParseTuple(args, "O&OO!i", read_loops, &loops, &capsule, &PyTuple_Type, &tuple, &threads)
        && (program = PyCapsule_GetPointer(capsule, "program"))
        && read_arrays(&held, tuple, &arrays)
        && require(arrays.count == program->arrays.count
                   && !memcmp(arrays.sizes, program->arrays.sizes, arrays.count * sizeof(Index)),
                   "the arrays do not fit the program"))
        run_all(loops, program->sweeps, program->count, &arrays, threads);
    return release(&held);
}

static PyObject *fill(PyObject *self, PyObject *args) {
    const Loops *loops;
    PyObject *array, *bytes, *places;
    const Index *at = NULL;
    Angle angles[3] = {0};
    Index count = -1;
    Complex *out;
    Held held = {.count = 0};
    if (PyArg_ParseTuple(args, "O&OOO", read_loops, &loops, &array, &bytes, &places)
        && read_angles(bytes, angles, 3)
        && (out = flat(&held, array, COMPLEX, PyBUF_WRITABLE, &count))
        && (places == Py_None || (at = flat(&held, places, INDEX, 0, &count)))) {
        Py_BEGIN_ALLOW_THREADS
        loops->fill(out, count, angles, at);
        Py_END_ALLOW_THREADS
    }
    return release(&held);
}

static PyObject *resonate(PyObject *self, PyObject *args) {
    const Loops *loops;
    PyObject *samples, *gain, *sign, *from_sum, *from_step, *out;
    Resonators job = {.tones = -1};
    Index inputs = -1, outputs = -1;
    Held held = {.count = 0};
    if (PyArg_ParseTuple(args, "O&OnOOOOO", read_loops, &loops, &samples, &job.length, &gain, &sign,
                         &from_sum, &from_step, &out)
        && (job.samples = flat(&held, samples, REAL, 0, &inputs))
        && (job.gain = flat(&held, gain, REAL, 0, &job.tones))
        && (job.sign = flat(&held, sign, REAL, 0, &job.tones))
        && (job.from_sum = flat(&held, from_sum, COMPLEX, 0, &job.tones))
        && (job.from_step = flat(&held, from_step, COMPLEX, 0, &job.tones))
        && (job.out = flat(&held, out, COMPLEX, PyBUF_WRITABLE, &outputs))
        && require(job.length > 0 && (!job.tones || outputs / job.tones == inputs / job.length),
                   "the output does not fit the blocks")) {
        job.blocks = inputs / job.length;
        Py_BEGIN_ALLOW_THREADS
        loops->resonate(&job);
        Py_END_ALLOW_THREADS
    }
    return release(&held);
}

static PyObject *instruction_sets(PyObject *self, PyObject *unused) {
    PyObject *names = PyTuple_New(usable_count);
    for (int i = 0; names && i < usable_count; i++) {
        PyObject *name = PyUnicode_FromString(usable[i]->name);
        if (name) PyTuple_SET_ITEM(names, i, name);
        else Py_CLEAR(names);
    }
    return names;
}

static PyMethodDef methods[] = {
    {"sweep", sweep, METH_VARARGS, NULL},
    {"prepare", prepare, METH_VARARGS, NULL},
    {"replay", replay, METH_VARARGS, NULL},
    {"fill", fill, METH_VARARGS, NULL},
    {"resonate", resonate, METH_VARARGS, NULL},
    {"instruction_sets", instruction_sets, METH_NOARGS, NULL},
    {NULL, NULL, 0, NULL},
};

static PyModuleDef module = {PyModuleDef_HEAD_INIT, .m_name = "_native", .m_methods = methods};

PyMODINIT_FUNC PyInit__native(void) {
    usable_count = 0;
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
        usable[usable_count++] = &avx512_loops;
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        usable[usable_count++] = &avx2_loops;
#endif
    usable[usable_count++] = &baseline_loops;
    return PyModule_Create(&module);
}
