from .code import Code as Code, read_code as read_code
from .mistakes import users_traceback as users_traceback
from .recording import ReplayDiffers as ReplayDiffers
