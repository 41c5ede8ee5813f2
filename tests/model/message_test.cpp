// The place and the cause of every error and warning.
#include "model/parsed.h"

using testing::ElementsAre;
using testing::HasSubstr;
using testing::StartsWith;

namespace {

struct Message {
    const char *text;
    const char *start; // after "m:"
};

constexpr Message errors[] = {
    {"", " the model has no differential equation"},
    {"done\nx'=1", " the model has no differential equation, such as x'=-x, before 'done'"},
    {"x'=1+", "1:6: expected a number, a name or '(', but the line ends"},
    {"x'=1+\\\n  *2", "2:3: expected a number, a name or '(', but found '*'"},
    {"x'=(1", "1:6: expected an operator or ')'"},
    {"x'=1)", "1:5: expected an operator or the end of the line, but found ')'"},
    {"x'=1 2", "1:6: expected an operator"},
    {"x'=0,5", "1:5: '0,5' seems to have a decimal comma; write 0.5"},
    {"par a=0,5", "1:8: '0,5' seems to have a decimal comma; write 0.5"},
    {"init x=1,500", "1:9: '1,500' seems to have a decimal comma; write 1.500, or leave out a"},
    {"x[1..2]'=(2,5*x[j])", "1:12: '2,5' seems to have a decimal comma"},
    {"x'=exp(-0,5*x)", "1:4: 'exp' takes 1 argument, not 2; '0,5' seems to have a decimal comma"},
    {"table f % 9 0,5 1 t", "1:14: '0,5' seems to have a decimal comma"},
    {"par a=k1,5", "1:10: expected a name, but found '5'"},
    {"par a=1, 5", "1:10: expected a name, but found '5'"},
    {"x[1..2000000000]'=1", "1:2: '[1..2000000000]' is too large; the limits are"},
    {"%[1..99999999999999999999]", "1:2: '[1..99999999999999999999]' is too large"},
    {"vector y[0..2000000000]", "1:9: '[0..2000000000]' is too large"},
    {"x[1..2]'=[j*2000000000]", "1:10: '[j*2000000000]' is too large"},
    {"x[1..1e9]'=1", "1:2: a range is two whole numbers in digits"},
    {"x'=1\nmeth=cvode",
     "2:6: unknown name 'cvode'; if 'meth' is meant as an option, begin the line with '@'"},
    {"x'=1\ntotal=9, dt=1", "2:8: expected an operator or the end of the line, but found ','; if "
                            "'total' is meant as an option"},
    {"par a=1;b=2", "1:8: expected a name, but found ';'"},
    {"par a:1", "1:6: expected '='"},
    {"x'=sin(x", "1:9: expected an operator, ',' or ')'"},
    {"x'=if(x)then(1)", "1:16: expected 'else'"},
    {"x'=2x", "1:4: '2x' is not a number"},
    {"x'=0x10", "1:4: '0x10' is not a number"},
    {"par a=1.5d-3", "1:7: '1.5d' is not a number"},
    {"par a=1.2.3", "1:7: '1.2.3' is not a number"},
    {"x'=1e999", "1:4: the number 1e999 is too large"},
    {"x'=\xC2\xA0\xE2\x88\x92x",
     "1:5: expected a number, a name or '(', but found '\xE2\x88\x92'; write"},
    {"x'=1\x02", "1:5: expected an operator or the end of the line, but found the control"},
    {"x'=2^3^2", "1:7: a^b^c is ambiguous"},
    {"x'=2^-x**2", "1:8: a^b^c is ambiguous"},
    {"x'=not(x)<1", "1:10: 'not' before '<' is ambiguous"},
    {"x'", "1:3: expected '='"},
    {"x''=-x", "1:1: only first derivatives"},
    {"dx/dy=1", "1:1: a differential equation is written"},
    {"x/dt=1", "1:1: a differential equation is written"},
    {"x'=1\nx(1)=2", "2:3: an initial value is written x(0)"},
    {"f(u,U)=1", "1:5: two arguments are named 'U'"},
    {"x'=1\n2*y = 3", "2:1: cannot read '2*y = 3', which looks like an equation"},
    {"x'=1\nd y/dt=3", "2:1: cannot read"},
    {"x'=1\nb y=3", "2:1: cannot read"},
    {"x'=1\n  - 2*x", "2:3: '- 2*x' looks like the rest of a formula"},
    {"par k3=1\nx'=-k4*x", "2:5: unknown name 'k4'; did you mean 'k3'?"},
    {"x'=sine(x)", "1:4: unknown function 'sine'; did you mean 'sin'?"},
    {"vm'=1\ninit vn=1", "2:6: unknown state 'vn'; did you mean 'vm'?"},
    {"f(u)=u\nx'=u", "2:4: unknown name 'u'"},
    {"x'=1\npar a=1\na(0)=2", "3:1: 'a' has no differential equation"},
    {"aux q=1\nx'=q", "2:4: 'q' is an aux output"},
    {"par a=1\nx'=a(x+1)", "2:4: 'a' is not a function"},
    {"x'=exp", "1:4: 'exp' is a function"},
    {"f(u)=u\nx'=f", "2:4: 'f' is a function"},
    {"x'=max(x)", "1:4: 'max' takes 2 arguments, not 1"},
    {"f(u)=u\nx'=f(1,2)", "2:4: 'f' takes 1 argument, not 2"},
    {"par V=1\nv'=1", "2:1: 'v' is already defined on line 1 as 'V'"},
    {"par T=300", "1:5: 'T' is built in"},
    {"sin(u)=u", "1:1: 'sin' is built in"},
    {"x'=a\na=b\nb=a", "3:3: 'b' and 'a' are defined in terms of each other"},
    {"x'=1\nf(u)=f(u)", "2:6: 'f' is defined in terms of itself"},
    {"x'=1\npar a=2*b,b=a", "2:11: the default of 'b' depends on itself"},
    {"x'=1\npar a=a", "2:5: the default of 'a' depends on itself"},
    {"x'=1\ny'=1\nx(0)=y", "3:1: the value of 'x' depends on a state"},
    {"x'=1\npar a=t", "2:5: the value of 'a' depends on t"},
    {"x'=1\npar a=0\nx(0)=1/a", "3:1: x(0) is inf, but must be a finite number"},
    {"x'=1\n!a=x", "2:2: the derived parameter 'a' depends on a state"},
    {"x'=1\npar a=1\nnumber b=a", "3:8: the number 'b' is not constant"},
    {"x'=1\n@ dt=0", "2:3: dt is 0"},
    {"x'=1\n@ nout=1.5", "2:3: nout is 1.5, but must be a whole number"},
    {"x'=1\n@ total 5", "2:9: expected '='"},
    {"x'=1\n@ total=1,5", "2:10: '1,5' seems to have a decimal comma"},
    {"x'=1\n@ xp= total=5", "2:3: the option 'xp' has no value"},
    {"x'=1\npar a=1\n@ total=a", "3:3: the option 'total' is the same for every member"},
    {"x'=1\n@ t0=1e308,total=1e308", " t0+total or dt*nout is too large"},
    {"x'=[j]", "1:4: [j] is the index of an array, but this statement has no range"},
    {"x[1..3]'=x[2*j]", "1:11: an index is written as in [j]"},
    {"x[1..3]'=-x[j]+[j", "1:16: an index is written as in [j]"},
    {"x[0..3]'=x[j-1]", "1:11: '[j-1]' is -1 for j=0, but a name's number cannot be negative"},
    {"x[0..3]'=[j-1]^2", "1:10: '[j-1]' is -1 for j=0, and XPPAUT takes the power"},
    {"x[1..3]'=x[j]+\\\n x[j+1]", "2:2: unknown name 'x4'; did you mean 'x1'? (for j=3)"},
    {"x'=q[3]", "1:4: unknown name 'q3'"},
    {"x[1..2]'=1\ninit x[1..3]=1", "2:6: unknown state 'x3'"},
    {"x[1..2]'=1\nx2'=1", "2:1: 'x2' is already defined on line 1"},
    {"%[1..2]\nx'=1\n%", "2:1: 'x' is already defined on line 2 as 'x'; remove or rename one "
                         "(names ignore case) (for j=2)"},
    {"%[1..n]", "1:2: a block begins with a range of whole numbers"},
    {"%[1..2]\n%[1..2]", "2:1: blocks cannot be nested"},
    {"x'=sum(0,3)", "1:4: 'sum' is written sum(first,last)of(formula)"},
    {"x'=i'", "1:4: i' is the index of a sum, but is outside one"},
    {"x'=sum(0,x)of(1)", "1:4: the index of 'sum' must be a constant, but depends on a state"},
    {"par n=2\nx'=sum(0,n)of(1)\nglobal 1 x {n=3}", "2:4: the index of 'sum' must be a constant"},
    {"x'=sum(0,0/0)of(1)", "1:4: the index of 'sum' is nan"},
    {"x'=sum(0,1)of(concat(x,x))", "1:4: 'sum' adds up scalars"},
    {"q=1\nx'=shift(x,1)", "2:4: a shift of 1 from 'x' leaves the states"},
    {"x'=shift(2*x,1)", "1:4: 'shift' takes first the name of one state"},
    {"p=1\nq=shift(p,1)\nx'=q", "2:3: 'q' is defined in terms of itself"},
    {"global 2 x {x=0}", "1:8: an event's direction is 2, but must be a whole number from -1 to 1"},
    {"global 1 x-1", "1:13: expected assignments in braces"},
    {"global 1 x {x=0,y=1}", "1:16: expected an operator, ';' or '}'"},
    {"vm'=1\nglobal 1 vm {vn=0}", "2:14: unknown state or parameter 'vn'; did you mean 'vm'?"},
    {"x'=1\nq=1\nglobal 1 x {q=0}", "3:13: an event cannot assign 'q'"},
    {"table f % 1 0 1 t", "1:11: the number of points is 1"},
    {"table f % 9 0 2*pi t", "1:16: a table's size and ends are plain numbers"},
    {"table f % 9 1 0 t", "1:13: the table goes from 1 to 0"},
    {"table f my file",
     "1:12: expected the end of the line (a file name with blanks needs quotes)"},
    {"x'=1\ntable f % 9 1 1.0000000000000002 t", "2:7: double precision cannot hold 9 points"},
    {"x'=f(1)\ntable f % 2 0 1 t*x", "2:19: a table cannot use 'x'"},
    {"x'=f(1)\ntable f % 2 0 1 sum(1,2)of(ran(1))", "2:28: 'ran' inside a sum"},
    {"x'=f\ntable f % 2 0 1 t", "1:4: 'f' is a function"},
    {"x'=f(concat(x,x))\ntable f % 2 0 1 t", "1:4: 'f' takes a scalar"},
    {"measured u=spline(\"u.csv\")", "1:12: expected held(\"FILE\") or interpolated(\"FILE\")"},
    {"measured u=held(\"u.csv\",\"u\")", "1:28: expected two columns"},
    {"x'=1\ntable w % 2 0 1 t\nspecial k=conv(0,1,1,w,x)",
     "3:9: 'k' needs 'w' to be a table of at least 3"},
    {"x'=1\ntable w % 5 0 1 t\nspecial k=conv(e,1,2,w,x)", "3:9: 'k' reaches 2 elements"},
    {"x'=1\ntable w % 2 0 1 t\nspecial k=mmult(1,1,w,w)",
     "3:9: 'k' needs 'w' to be the first state"},
    {"x'=1\ntable w % 2 0 1 t\nspecial k=fmmult(1,1,w,x,x,w)",
     "3:9: 'k' needs 'w' to be a function"},
    {"x'=k(1)\ntable w % 2 0 1 t\nspecial k=mmult(1,1,w,x)", "1:4: 'k' has the elements 0 to 0"},
    {"special k=fftcon(p,4,w,x)", "1:11: 'fftcon' is not supported"},
    {"special k=gill(0,r)", "1:11: 'gill' is a Markov process"},
    {"x'=besselj(0,x)", "1:4: 'besselj' is not supported"},
    {"x'=linear(\"net\",x)", "1:12: there is no file to take 'net.weight' from"},
    {"options my.opt", "1:1: 'options' is not supported"},
    {"#include other.ode", "1:1: '#include' is not supported"},
    {"wiener w", "1:1: 'wiener' is noise, so the model is not an ODE"},
    {"x'=ran(1)", "1:4: 'ran' is noise"},
    {"x'=normal(0,1)", "1:4: 'normal' is noise"},
    {"x'=delay(x,1)\nx(0)=t", "1:4: 'delay' makes a delay equation"},
    {"x(t)=int{exp(-t)#x}", "1:6: 'int' is a Volterra integral"},
    {"volt x=1", "1:1: 'volterra' is a Volterra integral"},
    {"x(t+1)=x/2", "1:1: 'x(t+1)' makes a map"},
    {"x'=x/2\n@ METHOD=Discrete", "2:10: 'meth=Discrete' makes a map"},
    {"0=x+y", "1:1: '0=' defines an algebraic variable"},
    {"solv y=1", "1:1: 'solve' defines an algebraic variable"},
    {"markov z 2", "1:1: 'markov' is a Markov process"},
    {"export {x} {y}", "1:1: 'export' calls a DLL"},
    {"@ dll_lib=a.so", "1:3: 'dll_lib' calls a DLL"},
};

TEST(Messages, ErrorsGivePlaceAndCause) {
    for (const Message &error : errors) {
        EXPECT_THAT(refusal(error.text), StartsWith(std::string("m:") + error.start)) << error.text;
    }
}

struct Warning {
    const char *text;
    const char *start;
    double rate;
};

constexpr Warning warnings[] = {
    {"par a=8/4\nx'=a", "1:5: a is a formula, which gives 2 here; XPPAUT reads it as 8", 2},
    {"par a=0\nx(0)=a\nx'=x", "2:1: x(0) is a formula, which gives 0 here; XPPAUT reads it as 0",
     0},
    {"number a=-2*3\nx'=a", "1:8: a is a formula, which gives -6 here; XPPAUT reads it as -2", -6},
    {"x'=1\n@ dt=1/4", "2:3: dt is a formula, which gives 0.25 here; XPPAUT reads it as 1", 1},
    {"x'=1<0+2", "1:5: '+' is applied before '<', as is usual, but XPPAUT applies '<' first", 1},
    {"x'=-1<0", "1:6: '-' is applied before '<'", 1},
    {"x'=3<2^2", "1:5: '^' is applied before '<'", 1},
    {"x'=1+1&0", "1:7: '+' is applied before '&'", 0},
    {"x'=1|1-1", "1:5: '-' is applied before '|'", 1},
    {"x'=3>2>1", "1:7: a>b>c compares c with 0 or 1", 0},
    {"x'=1\nThe first model", "2:1: 'The first model' is not understood and is skipped", 1},
    {"x'=1\n-----", "2:1: '-----' is not understood", 1},
    {"x'=1\ndraft two\nx'=2", "2:1: 'draft' ends the model", 1},
    {"par a,b=1\nx'=a+b", "1:5: 'a' has no value and is taken as 0", 1},
    {"par x(0)=5\nx'=x", "1:5: 'x(0)' has no effect", 0},
    {"x'=1\na q=2", "2:1: 'a' is read as 'aux'", 1},
    {"x(0)=1\ninit x=2\nx'=x", "2:6: this replaces an earlier initial value of 'x'", 2},
    {"x'=1\n@ totl=5", "2:3: unknown option 'totl'", 1},
    {"x'=1\ntotal=100",
     "2:1: 'total' is a fixed quantity that nothing uses; to set the option, write '@ total=100'",
     1},
    {"DT = 1/8\nx'=1", "1:1: 'DT' is a fixed quantity that nothing uses", 1},
    {"x'=1\ntoler=1e-9", "2:1: 'toler' is a fixed quantity that nothing uses, and not an option",
     1},
    {"x'=1\nsee [1..n] and [12345678901]", "2:1: 'see [1..n] and [12345678901]' is not understood",
     1},
    {"x'=1\n@ fold=x", "2:3: the option 'fold' is not applied", 1},
    {"#x'=2\\\n +3\nx'=1", "2:2: this line is skipped", 1},
    {"par a[1..9]=[j]/2\nx'=a3", "1:5: a1 is a formula, which gives 0.5 here", 1.5},
    {"x[1..9]'=[j + 1]", "1:10: XPPAUT misreads '[j + 1]'", 2},
    {"par a=5.0[2,10]\nx'=a", "1:10: the range after the value of 'a' is skipped", 5},
    {"x'=1\nglobal 1 x>1 {x=0}", "2:10: this condition is 0 or 1", 1},
    {"x'=1\nglobal 1 x {out_put=1}", "2:13: 'out_put' has no effect", 1},
    {"x'=1\nmeasured in mV", "2:1: 'measured in mV' is not understood", 1},
    {"# \\alpha\nx'=1", "2:1: this line is read, but XPPAUT skips it", 1},
};

TEST(Messages, WarningsGivePlaceAndCauseOnce) {
    for (const Warning &warning : warnings) {
        SCOPED_TRACE(warning.text);
        const Parsed model(warning.text);
        EXPECT_THAT(model.warnings(), ElementsAre(StartsWith(std::string("m:") + warning.start)));
        EXPECT_EQ(model.rate(), warning.rate);
    }
}

TEST(Messages, NoWarningWhereXppautAgrees) {
    for (const char *formula : {"x<1&x>0|x==2", "x<(1+2)", "x^2<1", "2*x&1", "1+x|0", "-x^2*3"}) {
        EXPECT_THAT(Parsed(std::string("x'=") + formula).warnings(), ElementsAre()) << formula;
    }
}

TEST(Messages, AQuantityMayHaveTheNameOfAnOption) {
    for (const char *text : {"total=100\nx'=total-x", "x'=1\ntotal=2*x", "x'=1\ntotalmass=3"}) {
        EXPECT_THAT(Parsed(text).warnings(), ElementsAre()) << text;
    }
}

TEST(Messages, WarningsAreBounded) {
    const Strings all = Parsed("x'=1\n" + repeat("what\n", 500)).warnings();
    EXPECT_EQ(all.size(), 101U);
    EXPECT_EQ(all.back(), "m: more warnings are left out");
}

TEST(Messages, LimitsAreStated) {
    const std::pair<std::string, const char *> cases[] = {
        {std::string((8 << 20) + 1, ' '), "longer than the limit of 8388608 bytes"},
        {"x'=" + std::string(100000, '('), "nested deeper than the limit of 200"},
        {"x'=" + std::string(100000, '-'), "nested deeper than the limit of 200"},
        {"x'=" + std::string(256, 'a'), "longer than the limit of 255 characters"},
        {"f(" + repeat("a$,", 32) + "b)=1", "at most 32 arguments"},
        {"x'=1\nf0(u)=u\n" + repeat("f$(u)=f?(u)\n", 101), "deeper than the limit of 100"},
        {"x'=1\nf0(u)=u\n" + repeat("f$(u)=f?(u)+f?(u+1)\n", 60), "limit of 10000000 terms"},
        {"x[0..999999999]'=1", "more than the limit of 200000 lines"},
        {"%[0..100000]\n#\n#\n%", "more than the limit of 200000 lines"},
        {"x[0..99999]'=1" + repeat("+1", 100), "arrays are longer than the limit of 16 MiB"},
        {"%[0..99999]\n#" + std::string(200, '-'), "arrays are longer than the limit of 16 MiB"},
        {"x'=sum(0,1e9)of(x)", "limit of 10000000 terms"},
        {"x'=1\n" + repeat("init x[0..65535]=1\n", 40), "more than the limit of 2000000 values"},
        {"table f % 1e9 0 1 t", "from 2 to 10000000"},
        {"x'=q0\n" + repeat("q?=shift(q$,0)\n", 500) + "q500=1", "deeper than the limit of 400"},
        {"x0'=1" + repeat("*x$", 1500) + repeat("\nx$'=1", 1500), "more than 1000000 operations"},
        {"s=0" + repeat("+x$", 4100) + "\n" + repeat("x$'=s\n", 4100),
         "more than 16000000 partial"},
    };
    for (const auto &[text, cause] : cases) {
        EXPECT_THAT(refusal(text), HasSubstr(cause));
    }
}

} // namespace
