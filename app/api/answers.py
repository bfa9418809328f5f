from app.api.routing import Ctx, api_router
from app.planner.plan import Plan
from app.planner.question import Question
from app.schema import AnswerRequest, GivenAnswer
from app.services.plans import answers, plans

router = api_router("questions and answers", "/homes/{home_id}")


@router.post("/answers")
def answer_question(ctx: Ctx, home_id: str, answer: AnswerRequest) -> Plan:
    """The same answer sent twice changes nothing. A different one gets 409."""
    answers.answer(ctx, home_id, answer.question_id, answer.cost)
    return plans.current_plan(ctx, home_id)


@router.get("/answers")
def list_answers(ctx: Ctx, home_id: str) -> list[answers.Remembered]:
    return answers.remembered(ctx, home_id)


@router.put("/answers/{preference_id}")
def set_answer(ctx: Ctx, home_id: str, preference_id: str, answer: GivenAnswer) -> Plan:
    """Sets or changes an answer without being asked."""
    answers.remember(ctx, home_id, preference_id, answer.cost)
    return plans.current_plan(ctx, home_id)


@router.delete("/answers/{preference_id}", status_code=204)
def forget_answer(ctx: Ctx, home_id: str, preference_id: str) -> None:
    answers.forget(ctx, home_id, preference_id)


@router.get("/question")
def get_open_question(ctx: Ctx, home_id: str) -> Question | None:
    return plans.current_plan(ctx, home_id).question


@router.get("/questions")
def list_questions(ctx: Ctx, home_id: str) -> list[answers.Asked]:
    """Every question that this home was asked, with its bother."""
    return answers.asked(ctx, home_id)


@router.post("/questions/invite")
def invite_questions(ctx: Ctx, home_id: str) -> Plan:
    """For ten minutes, any question that could improve the plan is asked, however little it gains."""
    answers.invite(ctx, home_id)
    return plans.current_plan(ctx, home_id)


@router.post("/questions/{question_id}/defer")
def defer_question(ctx: Ctx, home_id: str, question_id: str) -> Plan:
    """The reply "not now". No answer is stored."""
    answers.defer(ctx, home_id, question_id)
    return plans.current_plan(ctx, home_id)


@router.post("/questions/{question_id}/undo")
def undo_reply(ctx: Ctx, home_id: str, question_id: str) -> Plan:
    answers.undo(ctx, home_id, question_id)
    return plans.current_plan(ctx, home_id)
